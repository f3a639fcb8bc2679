//go:build !purego

// The kernels of sample_amd64.s again, at twice the width.

#define AVX512

#define ·drawAVX2 ·drawAVX512
#define ·rankAVX2 ·rankAVX512
#define ·weighAVX2 ·weighAVX512

#include "sample_amd64.s"
