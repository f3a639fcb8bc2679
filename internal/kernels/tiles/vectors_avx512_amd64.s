//go:build !purego

// The kernels of vectors_amd64.s again, at twice the width.

#define AVX512

#define ·largestAVX2 ·largestAVX512
#define ·dotsAVX2 ·dotsAVX512
#define ·scaleAVX2 ·scaleAVX512
#define ·addScaledAVX2 ·addScaledAVX512
#define ·weighAVX2 ·weighAVX512
#define ·sizesAVX2 ·sizesAVX512
#define ·blockAVX2 ·blockAVX512
#define ·advanceAVX2 ·advanceAVX512

#include "vectors_amd64.s"
