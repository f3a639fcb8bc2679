// The twins of the operations in op.go. Each DO macro is x = op(x, y), for a
// register x and a vector y in memory, and may use V0 to V9.

#define COMPARISON(predicate, x, y) \
	VCMPPD predicate, y, x, M0; \
	LOAD(one, x);               \
	ONLY(M0, x, x)

// EXTREME is min or max. The instruction passes on a NaN in y, but not in x.
#define EXTREME(op, x, y) \
	VCMPPD UNORDERED, x, x, M0; \
	op     y, x, V1;            \
	SELECT(M0, x, V1, x)

#define Y_WHERE_X(predicate, x, y) \
	COMPARE_WITH(predicate, zero, x, M0); \
	VMOVUPD y, x;                         \
	ONLY(M0, x, x)

#define REVERSED(op, x, y) \
	VMOVUPD y, V1; \
	op      x, V1, x

#define DO_NEG(x, y) NEGATE(x, x)
#define DO_ABS(x, y) ABS(x, x)
#define DO_SQRT(x, y) VSQRTPD x, x
#define DO_FLOOR(x, y) VROUNDPD DOWN, x, x
#define DO_ROUND(x, y) ROUND(x, V1)
#define DO_ADD(x, y) VADDPD y, x, x
#define DO_SUB(x, y) VSUBPD y, x, x
#define DO_MUL(x, y) VMULPD y, x, x
#define DO_DIV(x, y) VDIVPD y, x, x
#define DO_MIN(x, y) EXTREME(VMINPD, x, y)
#define DO_MAX(x, y) EXTREME(VMAXPD, x, y)
#define DO_LESS(x, y) COMPARISON(LT, x, y)
#define DO_LESS_OR_EQUAL(x, y) COMPARISON(LE, x, y)
#define DO_EQUAL(x, y) COMPARISON(EQ, x, y)
#define DO_NOT_EQUAL(x, y) COMPARISON(NE, x, y)
#define DO_IF(x, y) Y_WHERE_X(NE, x, y)
#define DO_UNLESS(x, y) Y_WHERE_X(EQ, x, y)
#define DO_SUB_FROM(x, y) REVERSED(VSUBPD, x, y)
#define DO_DIV_INTO(x, y) REVERSED(VDIVPD, x, y)
#define DO_LOAD(x, y) VMOVUPD y, x
#define DO_STORE(x, y) VMOVUPD x, y
#define DO_EXP(x, y) EXP(x, V1, V2, V3)

// COPY_SIGN gives a magnitude the sign of x, which it overwrites.
#define COPY_SIGN(x, magnitude) \
	WITH(VANDPD, signBit, x, x); \
	VORPD x, magnitude, magnitude

// WITH_PARITY is x = withParity(x, whole). It overwrites whole.
#define WITH_PARITY(x, whole, tmp) \
	WITH(VMULPD, half, whole, whole); \
	VROUNDPD DOWN, whole, tmp;        \
	VCMPPD   NE, tmp, whole, M0;      \
	NEGATE_IF(x)

// These leave the argument of sinPiNearZero. That is odd, so the sign can come first.
#define REDUCE_SIN_PI(x) \
	VROUNDPD NEAREST, x, V0; \
	VSUBPD   V0, x, x;       \
	WITH_PARITY(x, V0, V1)

#define REDUCE_COS_PI(x) \
	VROUNDPD NEAREST, x, V0;    \
	VSUBPD   V0, x, x;          \
	WITH(VORPD, signBit, x, x); \
	WITH(VADDPD, half, x, x);   \
	WITH_PARITY(x, V0, V1)

// These take an angle that has been reduced, and may use V0 to V5.
#define DO_SIN(r, quadrant) SINE_AT(r, quadrant, V0, V1, V2)
#define DO_COS(r, quadrant) COSINE_AT(r, quadrant, V0, V1, V2)

// The tangent is sin/cos, or -cos/sin in an odd quadrant.
#define DO_TAN(r, quadrant) \
	SIN_COS_NEAR_ZERO(r, V1, V2, V3); \
	MASK_OF_ODD(quadrant, M0);        \
	NEGATE(V1, V2);                   \
	SELECT(M0, V2, r, V2);            \
	SELECT(M0, r, V1, V1);            \
	VDIVPD V1, V2, r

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

#define DO_ATAN(x, y) \
	VMOVAPD     x, V0;                           \
	ABS(V0, V1); /* a */                         \
	LOAD(one, V5);                               \
	COMPARE_WITH(GT, tanEighthPi, V1, M0);       \
	ONLY(M0, V5, V4); /* eighths */              \
	VSUBPD      V4, V1, V2; /* top */            \
	ONLY(M0, V1, V3);                            \
	VADDPD      V5, V3, V3; /* bottom */         \
	COMPARE_WITH(GT, tanThreeEighthsPi, V1, M0); \
	NEGATE(V5, V6);                              \
	SELECT(M0, V6, V2, V2);                      \
	SELECT(M0, V1, V3, V3);                      \
	ONLY(M0, V5, V5);                            \
	VADDPD      V5, V4, V4;                      \
	VDIVPD      V3, V2, V2; /* t */              \
	VMULPD      V2, V2, V3; /* u */              \
	LOAD(atan10, V1);                            \
	HORNER(atan9, V3, V1);                       \
	HORNER(atan8, V3, V1);                       \
	HORNER(atan7, V3, V1);                       \
	HORNER(atan6, V3, V1);                       \
	HORNER(atan5, V3, V1);                       \
	HORNER(atan4, V3, V1);                       \
	HORNER(atan3, V3, V1);                       \
	HORNER(atan2, V3, V1);                       \
	HORNER(atan1, V3, V1);                       \
	HORNER(atan0, V3, V1);                       \
	VMULPD      V3, V2, V3;                      \
	WITH(VMULPD, quarterPi2, V4, V5);            \
	VFMADD231PD V1, V3, V5; /* rest */           \
	VADDPD      V5, V2, V2;                      \
	WITH(VFMADD231PD, quarterPi1, V4, V2);       \
	COPY_SIGN(V0, V2);                           \
	VMOVAPD     V2, V0;                          \
	VMOVAPD     V0, x

CONSTANT(tanhLimit, 20.0)

#define DO_TANH(x, y) \
	VMOVAPD     x, V0;                        \
	VMOVAPD     V0, V5;                       \
	ABS(V0, V0);                              \
	LOAD(tanhLimit, V1);                      \
	VMINPD      V0, V1, V0;                   \
	VADDPD      V0, V0, V0;                   \
	ZERO(V1);                                 \
	EXP_PARTS(V0, V1, V2, V3);                \
	TWO_TO(V2);                               \
	WITH(VSUBPD, one, V2, V1);                \
	VFMADD213PD V1, V2, V0; /* exp(2a) - 1 */ \
	WITH(VADDPD, two, V0, V1);                \
	VDIVPD      V1, V0, V0;                   \
	COPY_SIGN(V5, V0);                        \
	VMOVAPD     V0, x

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

#define DO_LOG(x, y) \
	VMOVAPD   x, V0; \
	LOG_PARTS;       \
	VMOVAPD   V0, x

CONSTANT(log10EHead, 0.4342944819032518)
CONSTANT(log10ETail, 1.098319650216765e-17)

#define DO_LOG10(x, y) \
	VMOVAPD   x, V0;                       \
	LOG_PARTS;                             \
	WITH(VMULPD, log10EHead, V1, V1);      \
	WITH(VFMADD231PD, log10ETail, V0, V1); \
	WITH(VFMADD231PD, log10EHead, V0, V1); \
	ABS(V0, V2);                           \
	COMPARE_WITH(LT, infinity, V2, M0);    \
	SELECT(M0, V1, V0, V0);                \
	VMOVAPD   V0, x

#define BASE V8
#define EXPONENT V9

#define DO_POW(x, y) \
	VMOVAPD     x, V0;                                                         \
	VMOVAPD     V0, BASE;                                                      \
	VMOVUPD     y, EXPONENT;                                                   \
	ABS(V0, V0);                                                               \
	LOG_PARTS;                                                                 \
	COMPARE_WITH(NE, zero, V0, M0);                                            \
	COMPARE_WITH(NE, zero, EXPONENT, M1);                                      \
	MASK_AND(M0, M1, M1); /* elsewhere the magnitude is 1, even for 0 * Inf */ \
	VMULPD      EXPONENT, V0, V2; /* head */                                   \
	VFMSUB213PD V2, EXPONENT, V0;                                              \
	VFMADD213PD V0, EXPONENT, V1; /* tail */                                   \
	ABS(V2, V3);                                                               \
	COMPARE_WITH(LT, expLimit, V3, M0);                                        \
	ONLY(M0, V1, V1);                                                          \
	ONLY(M1, V2, V0);                                                          \
	EXP_OF_SUM(V0, V1, V2, V3);                                                \
	/* A negative base makes odd powers negative, and fractions NaN. */        \
	WITH(VMULPD, half, EXPONENT, V1);                                          \
	VROUNDPD    DOWN, V1, V2;                                                  \
	VCMPPD      NE, V2, V1, M0;                                                \
	VROUNDPD    DOWN, EXPONENT, V2;                                            \
	VCMPPD      EQ, V2, EXPONENT, M1;                                          \
	MASK_AND(M0, M1, M0);                                                      \
	ONLY(M0, BASE, V1);                                                        \
	COPY_SIGN(V1, V0);                                                         \
	VCMPPD      NE, V2, EXPONENT, M1;                                          \
	COMPARE_WITH(LT, zero, BASE, M0);                                          \
	MASK_AND(M0, M1, M0);                                                      \
	LOAD(notANumber, V1);                                                      \
	SELECT(M0, V1, V0, V0);                                                    \
	VMOVAPD     V0, x
