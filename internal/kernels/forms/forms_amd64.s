// +build !purego

// The test functions in AVX2 and FMA, each the twin of its namesake in
// forms.go. ../../../kernel/simd_amd64.h explains the notation. All have the signature
//
//	func(out, x, origin, weights []float64) (ok bool)
//
// and one frame, which walks down one column of particles at a time, and
// takes each row relative to the origin.

#include "go_asm.h"
#include "../../../kernel/simd_amd64.h"
#include "../../../kernel/math_amd64.h"

#define LANE AX // byte offset of the column in out
#define DIM R8
#define D DX    // the current dimension, counting up to zero from -DIM
#define ORIGIN_END R9
#define WEIGHTS_END R10
#define AHEAD R11
#define SUM V0

// EACH_COLUMN starts a column, with zero in SUM, V1 and V2.
#define EACH_COLUMN \
	MOVQ out_base+0(FP), DI;                \
	MOVQ out_len+8(FP), BX;                 \
	SHLQ $3, BX;                            \
	MOVQ origin_len+56(FP), DIM;            \
	MOVQ origin_base+48(FP), ORIGIN_END;    \
	LEAQ (ORIGIN_END)(DIM*8), ORIGIN_END;   \
	MOVQ weights_base+72(FP), WEIGHTS_END;  \
	LEAQ (WEIGHTS_END)(DIM*8), WEIGHTS_END; \
	LOOK_AHEAD(DIM, x_cap+40(FP), AHEAD);   \
	XORL LANE, LANE;                        \
column:                                     \
	COLUMN(LANE, DIM, SI);                  \
	ADDQ x_base+24(FP), SI;                 \
	MOVQ DIM, D;                            \
	NEGQ D;                                 \
	ZERO(SUM);                              \
	ZERO(V1);                               \
	ZERO(V2)

// RELATIVE is dst = row - origin, for a row and an element of the origin.
#ifndef AVX512
#define RELATIVE(row, origin, dst) \
	VBROADCASTSD origin, V12; \
	VMOVUPD      row, dst;    \
	VSUBPD       V12, dst, dst
#else
#define RELATIVE(row, origin, dst) \
	VMOVUPD     row, dst; \
	VSUBPD.BCST origin, dst, dst
#endif

#define LOAD_ROW(dst) RELATIVE((SI), (ORIGIN_END)(D*8), dst)

#define LOAD_LAST_ROW(dst) \
	IMUL3Q $ROW, DIM, CX; \
	RELATIVE(-ROW(SI)(CX*1), -8(ORIGIN_END), dst)

#define LOAD_WEIGHT(dst) VBROADCASTSD (WEIGHTS_END)(D*8), dst

#define ADVANCE \
	PREFETCHT0 (SI)(AHEAD*1); \
	ADDQ       $ROW, SI;      \
	INCQ       D

#define NEXT_ROW \
	ADVANCE; \
	JNZ row

// NEXT_COLUMN stores SUM as the column's values.
#define NEXT_COLUMN \
	VMOVUPD SUM, (DI)(LANE*1); \
	ADDQ    $VECTOR, LANE;     \
	CMPQ    LANE, BX;          \
	JB      column;            \
	MOVB    $1, ok+96(FP);     \
	VZEROUPPER;                \
	RET

#define GIVE_UP \
	MOVB $0, ok+96(FP); \
	VZEROUPPER;         \
	RET

// LOAD_DIM fills V13 with the dimension.
#define LOAD_DIM \
	VCVTSI2SDQ   DIM, X0, X13; \
	VBROADCASTSD X13, V13

#define ADD_SQUARE(x, sum) VFMADD231PD x, x, sum

// ONE_MINUS is x = 1 - x.
#define ONE_MINUS(x, tmp) \
	LOAD(one, tmp); \
	VSUBPD x, tmp, x

CONSTANT(quarter, 0.25)
CONSTANT(tenth, 0.1)
CONSTANT(thousandth, 0.001)
CONSTANT(fourThousandth, 0.00025)
CONSTANT(minusFifth, -0.2)
CONSTANT(minusHalf, -0.5)
CONSTANT(minusTwo, -2.0)
CONSTANT(three, 3.0)
CONSTANT(five, 5.0)
CONSTANT(ten, 10.0)
CONSTANT(twenty, 20.0)
CONSTANT(hundred, 100.0)
CONSTANT(euler, 2.718281828459045)
CONSTANT(pi, 3.141592653589793)
CONSTANT(schwefelPeak, 418.9828872724337)

TEXT ·sphereAVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN

row:
	LOAD_ROW(V3)
	ADD_SQUARE(V3, SUM)
	NEXT_ROW
	NEXT_COLUMN

TEXT ·ellipticAVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN

row:
	LOAD_ROW(V3)
	VMULPD      V3, V3, V3
	LOAD_WEIGHT(V4)
	VFMADD231PD V4, V3, SUM
	NEXT_ROW
	NEXT_COLUMN

TEXT ·quadricAVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN

row:
	LOAD_ROW(V3)
	VADDPD V3, V1, V1 // the sum of the rows so far
	ADD_SQUARE(V1, SUM)
	NEXT_ROW
	NEXT_COLUMN

TEXT ·largestMagnitudeAVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN

row:
	LOAD_ROW(V3)
	ABS(V3, V3)
	VCMPPD  UNORDERED, V3, V3, M0 // a NaN comes in by the blend, and stays by VMAXPD
	VMAXPD  SUM, V3, SUM
	SELECT(M0, V3, SUM, SUM)
	NEXT_ROW
	NEXT_COLUMN

// VALLEY is u = valley(u, v).
#define VALLEY(u, v, across) \
	VMOVAPD     u, across;              \
	VFMSUB213PD v, u, across;           \
	VMULPD      across, across, across; \
	WITH(VSUBPD, one, u, u);            \
	VMULPD      u, u, u;                \
	WITH(VFMADD231PD, hundred, across, u)

TEXT ·rosenbrockAVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN
	LOAD_ROW(V1)
	JMP next

row:
	VMOVAPD V1, V3
	LOAD_ROW(V1)
	VALLEY(V3, V1, V4)
	VADDPD  V3, SUM, SUM

next:
	NEXT_ROW
	NEXT_COLUMN

TEXT ·rosenbrockPairedAVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN

row:
	LOAD_ROW(V3)
	ADVANCE
	JZ     done
	LOAD_ROW(V1)
	VALLEY(V3, V1, V4)
	VADDPD V3, SUM, SUM
	NEXT_ROW

done:
	NEXT_COLUMN

// SQUARE_AND_FRACTION adds the square of the row k further on to SUM, and leaves its
// distance from a whole number in r.
#define SQUARE_AND_FRACTION(k, r, tmp) \
	PREFETCHT0 (k*ROW)(SI)(AHEAD*1);                  \
	RELATIVE((k*ROW)(SI), (k*8)(ORIGIN_END)(D*8), r); \
	ADD_SQUARE(r, SUM);                               \
	VROUNDPD   NEAREST, r, tmp;                       \
	VSUBPD     tmp, r, r

// SQUARES_AND_SINES sums x² in SUM and sin²(πx) in V1, four rows at a time and then
// one at a time. It uses all the vector registers.
#define SQUARES_AND_SINES \
	JMP  more;                                                              \
four:                                                                       \
	SQUARE_AND_FRACTION(0, V2, V6);                                         \
	SQUARE_AND_FRACTION(1, V3, V7);                                         \
	SQUARE_AND_FRACTION(2, V4, V8);                                         \
	SQUARE_AND_FRACTION(3, V5, V9);                                         \
	SIN_PI_NEAR_ZERO_4(V2, V3, V4, V5, V6, V7, V8, V9, V10, V11, V12, V13); \
	ADD_SQUARE(V2, V1);                                                     \
	ADD_SQUARE(V3, V1);                                                     \
	ADD_SQUARE(V4, V1);                                                     \
	ADD_SQUARE(V5, V1);                                                     \
	ADDQ $(4*ROW), SI;                                                      \
	ADDQ $4, D;                                                             \
	JZ   summed;                                                            \
more:                                                                       \
	CMPQ D, $-4;                                                            \
	JLE  four;                                                              \
row:                                                                        \
	LOAD_ROW(V3);                                                           \
	ADD_SQUARE(V3, SUM);                                                    \
	UNSIGNED_SIN_PI(V3, V3, V4, V5);                                        \
	ADD_SQUARE(V3, V1);                                                     \
	NEXT_ROW;                                                               \
summed:

TEXT ·rastriginAVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN
	SQUARES_AND_SINES
	WITH(VFMADD231PD, twenty, V1, SUM)
	NEXT_COLUMN

TEXT ·ackleyAVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN
	SQUARES_AND_SINES
	LOAD_DIM
	VDIVPD  V13, SUM, V2
	VSQRTPD V2, V2
	WITH(VMULPD, minusFifth, V2, V2)
	EXP(V2, V3, V4, V5)
	ONE_MINUS(V2, V3)    // the funnel
	VDIVPD  V13, V1, V1
	WITH(VMULPD, minusTwo, V1, V1)
	EXP(V1, V3, V4, V5)
	ONE_MINUS(V1, V3)    // the ripples
	WITH(VMULPD, euler, V1, SUM)
	WITH(VFMADD231PD, twenty, V2, SUM)
	NEXT_COLUMN

TEXT ·griewankAVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN
	LOAD(one, V1) // the product of the cosines

row:
	LOAD_ROW(V3)
	ADD_SQUARE(V3, SUM)
	LOAD_WEIGHT(V4)
	VMULPD  V4, V3, V3
	JUMP_IF_LARGE_ANGLE(V3, V4, large)
	COS(V3, V4, V5, V6, V7)
	VMULPD  V3, V1, V1
	NEXT_ROW

	ONE_MINUS(V1, V3)
	WITH(VFMADD132PD, fourThousandth, V1, SUM)
	NEXT_COLUMN

large:
	GIVE_UP

TEXT ·schwefelAVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN

row:
	LOAD_ROW(V2)
	ABS(V2, V3)
	VSQRTPD V3, V3
	JUMP_IF_LARGE_ANGLE(V3, V4, large)
	SIN(V3, V4, V5, V6, V7)
	WITH(VFNMADD213PD, schwefelPeak, V2, V3) // peak - x*sin(√|x|)
	VADDPD  V3, SUM, SUM
	NEXT_ROW
	NEXT_COLUMN

large:
	GIVE_UP

// The penalized functions keep the squares in SUM.
#define SINES V1
#define PENALTY V2
#define PREVIOUS V8
#define T V9

// ADD_EXCESS is PENALTY = addExcess(PENALTY, x, edge). It overwrites x.
#define ADD_EXCESS(x, edge, tmp) \
	ABS(x, x);                \
	WITH(VSUBPD, edge, x, x); \
	ZERO(tmp);                \
	VMAXPD x, tmp, x;         \
	VMULPD x, x, x;           \
	ADD_SQUARE(x, PENALTY)

// ADD_SINE adds PREVIOUS*sin²(πx) to SINES.
#define ADD_SINE(x) \
	UNSIGNED_SIN_PI(x, V4, V5, V6); \
	VMULPD      V4, V4, V4;         \
	VFMADD231PD PREVIOUS, V4, SINES

TEXT ·penalizedP8AVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN
	LOAD_DIM
	LOAD(one, PREVIOUS)

row:
	LOAD_ROW(V3)
	WITH(VADDPD, one, V3, T)
	WITH(VMULPD, quarter, T, T)
	ADD_SINE(T)
	VMULPD  T, T, PREVIOUS
	VADDPD  PREVIOUS, SUM, SUM
	ADD_EXCESS(V3, ten, V4)
	NEXT_ROW

	WITH(VFMADD231PD, ten, SINES, SUM)
	WITH(VMULPD, pi, SUM, SUM)
	VDIVPD V13, SUM, SUM
	WITH(VFMADD231PD, hundred, PENALTY, SUM)
	NEXT_COLUMN

TEXT ·penalizedP16AVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN
	LOAD(one, PREVIOUS)

row:
	LOAD_ROW(V3)
	WITH(VSUBPD, one, V3, T)
	WITH(VMULPD, three, T, V4)
	ADD_SINE(V4)
	VMULPD  T, T, PREVIOUS
	VADDPD  PREVIOUS, SUM, SUM
	ADD_EXCESS(V3, five, V4)
	NEXT_ROW

	VADDPD T, T, T
	ADD_SINE(T)
	VADDPD SINES, SUM, SUM
	WITH(VMULPD, tenth, SUM, SUM)
	WITH(VFMADD231PD, hundred, PENALTY, SUM)
	NEXT_COLUMN

// RINGS is q = rings(q). It uses V4 to V8.
#define RINGS(q) \
	VSQRTPD q, V8;                        \
	JUMP_IF_LARGE_ANGLE(V8, V4, large);   \
	SIN(V8, V4, V5, V6, V7);              \
	WITH(VFMADD213PD, minusHalf, V8, V8); \
	LOAD(one, V4);                        \
	WITH(VFMADD231PD, thousandth, q, V4); \
	VMULPD  V4, V4, V4;                   \
	VDIVPD  V4, V8, q;                    \
	WITH(VADDPD, half, q, q)

TEXT ·schafferAVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN

row:
	LOAD_ROW(V3)
	ADD_SQUARE(V3, SUM)
	NEXT_ROW

	RINGS(SUM)
	NEXT_COLUMN

large:
	GIVE_UP

TEXT ·expandedSchafferAVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN
	LOAD_LAST_ROW(V1)

row:
	VMULPD  V1, V1, V3
	LOAD_ROW(V1)
	ADD_SQUARE(V1, V3)
	RINGS(V3)
	VADDPD  V3, SUM, SUM
	NEXT_ROW
	NEXT_COLUMN

large:
	GIVE_UP

TEXT ·griewankRosenbrockAVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN
	LOAD_LAST_ROW(V1)

row:
	VMOVAPD V1, V3
	LOAD_ROW(V1)
	VALLEY(V3, V1, V4)
	VMULPD  V3, V3, V2
	JUMP_IF_LARGE_ANGLE(V3, V4, large)
	COS(V3, V4, V5, V6, V7)
	ONE_MINUS(V3, V4)
	WITH(VFMADD231PD, fourThousandth, V2, V3)
	VADDPD  V3, SUM, SUM
	NEXT_ROW
	NEXT_COLUMN

large:
	GIVE_UP

TEXT ·weierstrassAVX2(SB), NOSPLIT, $0-97
	EACH_COLUMN

row:
	LOAD_ROW(V1)
	LOAD(two, V2) // the amplitude
	MOVL    $const_weierstrassTerms, CX

term:
	UNSIGNED_SIN_PI(V1, V3, V4, V5)
	VMULPD      V3, V3, V3
	VFMADD231PD V2, V3, SUM
	WITH(VMULPD, three, V1, V1)
	WITH(VMULPD, half, V2, V2)
	DECL        CX
	JNZ         term

	NEXT_ROW
	NEXT_COLUMN
