//go:build !purego

// The kernels of forms_amd64.s again, at twice the width.

#define AVX512

#define ·sphereAVX2 ·sphereAVX512
#define ·rosenbrockAVX2 ·rosenbrockAVX512
#define ·rosenbrockPairedAVX2 ·rosenbrockPairedAVX512
#define ·quadricAVX2 ·quadricAVX512
#define ·ackleyAVX2 ·ackleyAVX512
#define ·griewankAVX2 ·griewankAVX512
#define ·rastriginAVX2 ·rastriginAVX512
#define ·schwefelAVX2 ·schwefelAVX512
#define ·penalizedP8AVX2 ·penalizedP8AVX512
#define ·penalizedP16AVX2 ·penalizedP16AVX512
#define ·schafferAVX2 ·schafferAVX512
#define ·ellipticAVX2 ·ellipticAVX512
#define ·weierstrassAVX2 ·weierstrassAVX512
#define ·griewankRosenbrockAVX2 ·griewankRosenbrockAVX512
#define ·expandedSchafferAVX2 ·expandedSchafferAVX512
#define ·largestMagnitudeAVX2 ·largestMagnitudeAVX512

#include "forms_amd64.s"
