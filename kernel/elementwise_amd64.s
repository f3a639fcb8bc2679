// +build !purego

// The operations of Backend.Apply in AVX2 and FMA. All have the signature
//
//	func(dst, x, y []float64) (done int)
//
// and one frame: BEGIN loads a vector of x into V0, and END stores V0 to dst.
// A jump to "stop" leaves that vector and the rest to the caller.

#include "simd_amd64.h"
#include "math_amd64.h"

#define Y (DX)(AX*8)

#define BEGIN \
	MOVQ    dst_base+0(FP), DI; \
	MOVQ    dst_len+8(FP), CX;  \
	MOVQ    x_base+24(FP), SI;  \
	MOVQ    y_base+48(FP), DX;  \
	XORL    AX, AX;             \
	PCALIGN $32;                \
loop:                           \
	VMOVUPD (SI)(AX*8), V0

#define END \
	VMOVUPD V0, (DI)(AX*8);  \
	ADDQ    $(VECTOR/8), AX; \
	CMPQ    AX, CX;          \
	JB      loop;            \
stop:                        \
	MOVQ    AX, done+72(FP); \
	VZEROUPPER;              \
	RET

#define COMPARISON(predicate) \
	VCMPPD predicate, Y, V0, M0; \
	LOAD(one, V0);               \
	ONLY(M0, V0, V0)

// EXTREME is min or max. The instruction passes on a NaN in y, but not in x.
#define EXTREME(op) \
	VCMPPD UNORDERED, V0, V0, M0; \
	op     Y, V0, V1;             \
	SELECT(M0, V0, V1, V0)

#define Y_WHERE_X(predicate) \
	COMPARE_WITH(predicate, zero, V0, M0); \
	VMOVUPD Y, V0;                         \
	ONLY(M0, V0, V0)

// COPY_SIGN gives a magnitude the sign of x, which it overwrites.
#define COPY_SIGN(x, magnitude) \
	WITH(VANDPD, signBit, x, x); \
	VORPD x, magnitude, magnitude

TEXT ·negAVX2(SB), NOSPLIT, $0-80
	BEGIN
	NEGATE(V0, V0)
	END

TEXT ·absAVX2(SB), NOSPLIT, $0-80
	BEGIN
	ABS(V0, V0)
	END

TEXT ·sqrtAVX2(SB), NOSPLIT, $0-80
	BEGIN
	VSQRTPD V0, V0
	END

TEXT ·floorAVX2(SB), NOSPLIT, $0-80
	BEGIN
	VROUNDPD DOWN, V0, V0
	END

TEXT ·roundAVX2(SB), NOSPLIT, $0-80
	BEGIN
	ROUND(V0, V1)
	END

TEXT ·addAVX2(SB), NOSPLIT, $0-80
	BEGIN
	VADDPD Y, V0, V0
	END

TEXT ·subAVX2(SB), NOSPLIT, $0-80
	BEGIN
	VSUBPD Y, V0, V0
	END

TEXT ·mulAVX2(SB), NOSPLIT, $0-80
	BEGIN
	VMULPD Y, V0, V0
	END

TEXT ·divAVX2(SB), NOSPLIT, $0-80
	BEGIN
	VDIVPD Y, V0, V0
	END

TEXT ·minAVX2(SB), NOSPLIT, $0-80
	BEGIN
	EXTREME(VMINPD)
	END

TEXT ·maxAVX2(SB), NOSPLIT, $0-80
	BEGIN
	EXTREME(VMAXPD)
	END

TEXT ·lessAVX2(SB), NOSPLIT, $0-80
	BEGIN
	COMPARISON(LT)
	END

TEXT ·lessOrEqualAVX2(SB), NOSPLIT, $0-80
	BEGIN
	COMPARISON(LE)
	END

TEXT ·equalAVX2(SB), NOSPLIT, $0-80
	BEGIN
	COMPARISON(EQ)
	END

TEXT ·notEqualAVX2(SB), NOSPLIT, $0-80
	BEGIN
	COMPARISON(NE)
	END

TEXT ·ifAVX2(SB), NOSPLIT, $0-80
	BEGIN
	Y_WHERE_X(NE)
	END

TEXT ·unlessAVX2(SB), NOSPLIT, $0-80
	BEGIN
	Y_WHERE_X(EQ)
	END

TEXT ·sinAVX2(SB), NOSPLIT, $0-80
	BEGIN
	JUMP_IF_LARGE_ANGLE(V0, V1, stop)
	SIN(V0, V1, V2, V3, V4)
	END

TEXT ·cosAVX2(SB), NOSPLIT, $0-80
	BEGIN
	JUMP_IF_LARGE_ANGLE(V0, V1, stop)
	COS(V0, V1, V2, V3, V4)
	END

TEXT ·tanAVX2(SB), NOSPLIT, $0-80
	BEGIN
	JUMP_IF_LARGE_ANGLE(V0, V1, stop)
	REDUCE_ANGLE(V0, V4, V1)
	SIN_COS_NEAR_ZERO(V0, V1, V2, V3)
	MASK_OF_ODD(V4, M0)
	NEGATE(V1, V2)
	SELECT(M0, V2, V0, V2)
	SELECT(M0, V0, V1, V1)
	VDIVPD V1, V2, V0 // sin/cos, or -cos/sin in an odd quadrant
	END

TEXT ·expAVX2(SB), NOSPLIT, $0-80
	BEGIN
	EXP(V0, V1, V2, V3)
	END

CONSTANT(tanEighthPi, 0.41421356237309503)
CONSTANT(tanThreeEighthsPi, 2.414213562373095)
CONSTANT(quarterPi1, 0.7853981633974483)
CONSTANT(quarterPi2, 3.061616997868383e-17)
CONSTANT(atan10, -0.01917392228554793)
CONSTANT(atan9, 0.03922923713835943)
CONSTANT(atan8, -0.05085365922344248)
CONSTANT(atan7, 0.05858132894427922)
CONSTANT(atan6, -0.06664509603255386)
CONSTANT(atan5, 0.07692183059894114)
CONSTANT(atan4, -0.09090904572487347)
CONSTANT(atan3, 0.11111111015117626)
CONSTANT(atan2, -0.1428571428466482)
CONSTANT(atan1, 0.19999999999995513)
CONSTANT(atan0, -0.3333333333333333)

TEXT ·atanAVX2(SB), NOSPLIT, $0-80
	BEGIN
	ABS(V0, V1)                  // a
	LOAD(one, V5)
	COMPARE_WITH(GT, tanEighthPi, V1, M0)
	ONLY(M0, V5, V4)             // eighths
	VSUBPD V4, V1, V2            // top
	ONLY(M0, V1, V3)
	VADDPD V5, V3, V3            // bottom
	COMPARE_WITH(GT, tanThreeEighthsPi, V1, M0)
	NEGATE(V5, V6)
	SELECT(M0, V6, V2, V2)
	SELECT(M0, V1, V3, V3)
	ONLY(M0, V5, V5)
	VADDPD V5, V4, V4

	VDIVPD V3, V2, V2            // t
	VMULPD V2, V2, V3            // u
	LOAD(atan10, V1)
	HORNER(atan9, V3, V1)
	HORNER(atan8, V3, V1)
	HORNER(atan7, V3, V1)
	HORNER(atan6, V3, V1)
	HORNER(atan5, V3, V1)
	HORNER(atan4, V3, V1)
	HORNER(atan3, V3, V1)
	HORNER(atan2, V3, V1)
	HORNER(atan1, V3, V1)
	HORNER(atan0, V3, V1)
	VMULPD      V3, V2, V3
	WITH(VMULPD, quarterPi2, V4, V5)
	VFMADD231PD V1, V3, V5       // rest
	VADDPD      V5, V2, V2
	WITH(VFMADD231PD, quarterPi1, V4, V2)
	COPY_SIGN(V0, V2)
	VMOVAPD     V2, V0
	END

CONSTANT(tanhLimit, 20.0)

TEXT ·tanhAVX2(SB), NOSPLIT, $0-80
	BEGIN
	VMOVAPD     V0, V5
	ABS(V0, V0)
	LOAD(tanhLimit, V1)
	VMINPD      V0, V1, V0
	VADDPD      V0, V0, V0
	ZERO(V1)
	EXP_PARTS(V0, V1, V2, V3)
	TWO_TO(V2)
	WITH(VSUBPD, one, V2, V1)
	VFMADD213PD V1, V2, V0 // exp(2a) - 1
	WITH(VADDPD, two, V0, V1)
	VDIVPD      V1, V0, V0
	COPY_SIGN(V5, V0)
	END

CONSTANT(smallestNormal, 0x0010000000000000)
CONSTANT(twoTo54, 18014398509481984.0)
CONSTANT(fiftyFour, 54.0)
CONSTANT(sqrtHalfBits, 0x3fe6a09e667f3bcd)
CONSTANT(sqrtHalfToOne, 0x00095f619980c433) // oneBits - sqrtHalfBits
CONSTANT(minusInfinity, 0xfff0000000000000)
CONSTANT(notANumber, 0x7ff8000000000000)
CONSTANT(log7, 0.13086907887965027)
CONSTANT(log6, 0.13268746195596595)
CONSTANT(log5, 0.15386240708969665)
CONSTANT(log4, 0.18181795621632782)
CONSTANT(log3, 0.22222222391887064)
CONSTANT(log2, 0.2857142857080285)
CONSTANT(log1, 0.4000000000000088)
CONSTANT(log0, 0.6666666666666666)

// SPLIT_EXPONENT writes V0 as m * 2**e, with m in V1 and e in V2. A subnormal
// is scaled up first.
#define SPLIT_EXPONENT \
	COMPARE_WITH(LT, smallestNormal, V0, M0); \
	WITH(VMULPD, twoTo54, V0, V1);            \
	SELECT(M0, V1, V0, V1);                   \
	LOAD(fiftyFour, V3);                      \
	ONLY(M0, V3, V3);                         \
	WITH(VPADDQ, sqrtHalfToOne, V1, V1);      \
	VPSRLQ $52, V1, V2;                       \
	WITH(VPOR, roundingShift, V2, V2);        \
	WITH(VSUBPD, exponentShift, V2, V2);      \
	VSUBPD V3, V2, V2;                        \
	WITH(VPAND, mantissaBits, V1, V1);        \
	WITH(VPADDQ, sqrtHalfBits, V1, V1)

// ATANH_ARGUMENT puts s = (m-1)/(m+1) in V6 and its tail in V3, for m in V1.
#define ATANH_ARGUMENT \
	LOAD(one, V7);           \
	VSUBPD       V7, V1, V3; \
	VADDPD       V7, V1, V4; \
	VDIVPD       V4, V7, V5; \
	VMULPD       V5, V3, V6; \
	VFNMADD231PD V4, V6, V3; \
	VSUBPD       V7, V4, V4; \
	VSUBPD       V4, V1, V4; \
	VFNMADD231PD V4, V6, V3; \
	VMULPD       V5, V3, V3

// LOG_REST turns the tail in V3 into log(x) - e*ln2Head - 2s.
#define LOG_REST \
	VMULPD      V6, V6, V4;             \
	VFMADD231PD V4, V3, V3;             \
	VADDPD      V3, V3, V3;             \
	WITH(VFMADD231PD, ln2Tail, V2, V3); \
	LOAD(log7, V5);                     \
	HORNER(log6, V4, V5);               \
	HORNER(log5, V4, V5);               \
	HORNER(log4, V4, V5);               \
	HORNER(log3, V4, V5);               \
	HORNER(log2, V4, V5);               \
	HORNER(log1, V4, V5);               \
	HORNER(log0, V4, V5);               \
	VMULPD      V4, V6, V4;             \
	VFMADD231PD V5, V4, V3

// LOG_SUM adds e*ln2Head, 2s and the rest into a head in V2 and a tail in V1.
#define LOG_SUM \
	WITH(VMULPD, ln2Head, V2, V2); \
	VADDPD V6, V6, V6;             \
	VADDPD V6, V2, V4;             \
	VSUBPD V2, V4, V5;             \
	VSUBPD V5, V6, V5;             \
	VADDPD V5, V3, V3;             \
	VADDPD V3, V4, V2;             \
	VSUBPD V4, V2, V5;             \
	VSUBPD V5, V3, V1

// LOG_SPECIALS moves the head to V0, unless x there is zero, negative or not
// finite.
#define LOG_SPECIALS \
	COMPARE_WITH(LT, infinity, V0, M0); \
	SELECT(M0, V2, V0, V2);             \
	COMPARE_WITH(LT, zero, V0, M0);     \
	LOAD(notANumber, V3);               \
	SELECT(M0, V3, V2, V2);             \
	COMPARE_WITH(EQ, zero, V0, M0);     \
	LOAD(minusInfinity, V3);            \
	SELECT(M0, V3, V2, V0)

// LOG_PARTS is V0, V1 = logParts(V0). It uses V2 to V7.
#define LOG_PARTS \
	SPLIT_EXPONENT; \
	ATANH_ARGUMENT; \
	LOG_REST;       \
	LOG_SUM;        \
	LOG_SPECIALS

TEXT ·logAVX2(SB), NOSPLIT, $0-80
	BEGIN
	LOG_PARTS
	END

CONSTANT(log10EHead, 0.4342944819032518)
CONSTANT(log10ETail, 1.098319650216765e-17)

TEXT ·log10AVX2(SB), NOSPLIT, $0-80
	BEGIN
	LOG_PARTS
	WITH(VMULPD, log10EHead, V1, V1)
	WITH(VFMADD231PD, log10ETail, V0, V1)
	WITH(VFMADD231PD, log10EHead, V0, V1)
	ABS(V0, V2)
	COMPARE_WITH(LT, infinity, V2, M0)
	SELECT(M0, V1, V0, V0)
	END

#define BASE V8
#define EXPONENT V9

TEXT ·powAVX2(SB), NOSPLIT, $0-80
	BEGIN
	VMOVAPD     V0, BASE
	VMOVUPD     Y, EXPONENT
	ABS(V0, V0)
	LOG_PARTS
	COMPARE_WITH(NE, zero, V0, M0)
	COMPARE_WITH(NE, zero, EXPONENT, M1)
	MASK_AND(M0, M1, M1)             // elsewhere the magnitude is 1, even for 0 * Inf
	VMULPD      EXPONENT, V0, V2     // head
	VFMSUB213PD V2, EXPONENT, V0
	VFMADD213PD V0, EXPONENT, V1     // tail
	ABS(V2, V3)
	COMPARE_WITH(LT, expLimit, V3, M0)
	ONLY(M0, V1, V1)
	ONLY(M1, V2, V0)
	EXP_OF_SUM(V0, V1, V2, V3)

	// A negative base gives its sign to an odd power, and NaN to a fractional one.
	WITH(VMULPD, half, EXPONENT, V1)
	VROUNDPD DOWN, V1, V2
	VCMPPD   NE, V2, V1, M0
	VROUNDPD DOWN, EXPONENT, V2
	VCMPPD   EQ, V2, EXPONENT, M1
	MASK_AND(M0, M1, M0)
	ONLY(M0, BASE, V1)
	COPY_SIGN(V1, V0)
	VCMPPD   NE, V2, EXPONENT, M1
	COMPARE_WITH(LT, zero, BASE, M0)
	MASK_AND(M0, M1, M0)
	LOAD(notANumber, V1)
	SELECT(M0, V1, V0, V0)
	END
