//go:build !purego

// The kernels of frame_amd64.s again, at twice the width.

#define AVX512

#define ·placeAVX2 ·placeAVX512
#define ·displaceAVX2 ·displaceAVX512
#define ·advanceAVX2 ·advanceAVX512
#define ·resizeAVX2 ·resizeAVX512
#define ·standardiseAVX2 ·standardiseAVX512

#include "frame_amd64.s"
