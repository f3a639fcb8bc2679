//go:build !purego

// The kernels of covariance_amd64.s again, at twice the width.

#define AVX512

#define ·scaleRowsAVX2 ·scaleRowsAVX512
#define ·rescaleAVX2 ·rescaleAVX512
#define ·eliminateAVX2 ·eliminateAVX512

#include "covariance_amd64.s"
