//go:build !purego

// The kernels of kernels_amd64.s again, at twice the width.

#define AVX512

#define ·multiplyAVX2 ·multiplyAVX512
#define ·addMultiplesAVX2 ·addMultiplesAVX512
#define ·zeroNonFiniteAVX2 ·zeroNonFiniteAVX512
#define ·eliminateAVX2 ·eliminateAVX512
#define ·substituteAVX2 ·substituteAVX512

#include "kernels_amd64.s"
