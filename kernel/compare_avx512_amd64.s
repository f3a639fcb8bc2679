//go:build !purego

// The kernels of compare_amd64.s again, at twice the width.

#define AVX512

#define ·keepAVX2 ·keepAVX512
#define ·distancesAVX2 ·distancesAVX512
#define ·rankAVX2 ·rankAVX512
#define ·stencilAVX2 ·stencilAVX512
#define ·gatherAVX2 ·gatherAVX512

#include "compare_amd64.s"
