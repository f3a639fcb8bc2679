// Macros for kernels that hold a whole row of a tile: in a pair of registers with AVX2,
// and in the first of the pair with AVX-512. kernel/simd_amd64.h explains the rest.

#include "go_asm.h"
#include "../../../kernel/simd_amd64.h"

// HIGH and HIGH_MOVE are instructions for the second register of a pair.
// BOTH runs a macro for the offset of each register.
#ifndef AVX512
#define HIGH(op, a, b, dst) op a, b, dst
#define HIGH_MOVE(src, dst) VMOVUPD src, dst
#define BOTH(macro) macro(0); macro(VECTOR)
#else
#define HIGH(op, a, b, dst)
#define HIGH_MOVE(src, dst)
#define BOTH(macro) macro(0)
#endif

// The address of a pair has no displacement.
#define LOAD_PAIR(address, low, high) VMOVUPD address, low; HIGH_MOVE(VECTOR address, high)
#define STORE_PAIR(low, high, address) VMOVUPD low, address; HIGH_MOVE(high, VECTOR address)
#define ZERO_PAIR(low, high) ZERO(low); HIGH(VXORPD, high, high, high)
#define ZERO_BLOCK ZERO_PAIR(V0, V1); ZERO_PAIR(V2, V3); ZERO_PAIR(V4, V5); ZERO_PAIR(V6, V7)

// WITH_PAIR runs an instruction on a pair, with the same other operand for both.
#define WITH_PAIR(op, other, low, high, dstLow, dstHigh) op other, low, dstLow; HIGH(op, other, high, dstHigh)

// BYTES loads a number of float64 as a size in bytes.
#define BYTES(count, dst) MOVQ count, dst; SHLQ $3, dst

// The pair that starts n values before laterLanes+ROW has all bits set from lane n on.
DATA  laterLanes<>+64(SB)/8, $-1
DATA  laterLanes<>+72(SB)/8, $-1
DATA  laterLanes<>+80(SB)/8, $-1
DATA  laterLanes<>+88(SB)/8, $-1
DATA  laterLanes<>+96(SB)/8, $-1
DATA  laterLanes<>+104(SB)/8, $-1
DATA  laterLanes<>+112(SB)/8, $-1
DATA  laterLanes<>+120(SB)/8, $-1
GLOBL laterLanes<>(SB), RODATA|NOPTR, $128

CONSTANT(leastDivisor, 0x3c30000000000000)
