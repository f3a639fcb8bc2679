// Macros for kernels that hold a whole row of a tile: in a pair of registers with AVX2,
// and in the first of the pair with AVX-512. kernel/simd_amd64.h explains the rest.

#include "go_asm.h"
#include "../../../kernel/simd_amd64.h"

// PAIR runs a macro for each vector of a row, with its offset and three registers of its own.
#ifndef AVX512
#define PAIR(macro) macro(0, V0, V2, M0); macro(VECTOR, V1, V3, M1)
#else
#define PAIR(macro) macro(0, V0, V2, M0)
#endif

// FINITE holds the lanes of x that are neither infinite nor NaN.
#define FINITE(x, tmp, mask) \
	ABS(x, tmp); \
	COMPARE_WITH(LT, infinity, tmp, mask)
