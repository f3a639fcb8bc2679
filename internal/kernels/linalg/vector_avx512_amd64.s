//go:build !purego

// The kernels of vector_amd64.s again, at twice the width.

#define AVX512

#define ·dotAVX2 ·dotAVX512
#define ·blendAVX2 ·blendAVX512
#define ·scaleAVX2 ·scaleAVX512
#define ·multiplyEachAVX2 ·multiplyEachAVX512
#define ·clampAVX2 ·clampAVX512
#define ·blendSquaresAVX2 ·blendSquaresAVX512
#define ·fillAVX2 ·fillAVX512

#include "vector_amd64.s"
