//go:build !purego

// The kernels of product_amd64.s again, at twice the width.

#define AVX512

#define ·multiplyAVX2 ·multiplyAVX512

#include "product_amd64.s"
