//go:build !purego

// The kernels of transform_amd64.s again, at twice the width.

#define AVX512

#define ·shiftAVX2 ·shiftAVX512
#define ·rotateAVX2 ·rotateAVX512

#include "transform_amd64.s"
