//go:build !purego

// The kernels of kernel_amd64.s again, at twice the width.

#define AVX512

#define ·uniformAVX2 ·uniformAVX512
#define ·attractAVX2 ·attractAVX512
#define ·moveAVX2 ·moveAVX512
#define ·clampAVX2 ·clampAVX512
#define ·wrapAVX2 ·wrapAVX512
#define ·redrawAVX2 ·redrawAVX512

#include "kernel_amd64.s"
