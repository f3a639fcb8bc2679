//go:build !purego

// The kernels of sum_amd64.s again, at twice the width.

#define AVX512

#define ·sumLanesAVX2 ·sumLanesAVX512
#define ·sumSquaresAVX2 ·sumSquaresAVX512

#include "sum_amd64.s"
