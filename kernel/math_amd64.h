// Elementary functions as macros, for the kernels of this package and of
// package fitness. Each is the twin of the Go function that it names, in
// trig.go or exp.go, where the methods and constants are explained.

CONSTANT(roundingShift, 6755399441055744.0)

// HORNER is one step of a polynomial: p = p*x + constant.
#define HORNER(constant, x, p) WITH(VFMADD213PD, constant, x, p)

CONSTANT(sinPi8, 7.697826768224191e-07)
CONSTANT(sinPi7, -2.1903497074626018e-05)
CONSTANT(sinPi6, 0.0004662998161898394)
CONSTANT(sinPi5, -0.007370430505916944)
CONSTANT(sinPi4, 0.0821458865731029)
CONSTANT(sinPi3, -0.5992645293189447)
CONSTANT(sinPi2, 2.5501640398773007)
CONSTANT(sinPi1, -5.167712780049969)
CONSTANT(sinPi0, 3.141592653589793)

// SIN_PI_NEAR_ZERO is r = sinPiNearZero(r).
#define SIN_PI_NEAR_ZERO(r, u, p) \
	VMULPD r, r, u;       \
	LOAD(sinPi8, p);      \
	HORNER(sinPi7, u, p); \
	HORNER(sinPi6, u, p); \
	HORNER(sinPi5, u, p); \
	HORNER(sinPi4, u, p); \
	HORNER(sinPi3, u, p); \
	HORNER(sinPi2, u, p); \
	HORNER(sinPi1, u, p); \
	HORNER(sinPi0, u, p); \
	VMULPD p, r, r

// A polynomial is one long chain, and a processor looks too short a way ahead to
// overlap many. So the macros for four arguments take each step for all in turn.
// On AVX2 they also share each constant, in M0, or else loads would be the limit.
#ifndef AVX512
#define HORNER_4(constant, x0, x1, x2, x3, p0, p1, p2, p3) \
	LOAD(constant, M0);     \
	VFMADD213PD M0, x0, p0; \
	VFMADD213PD M0, x1, p1; \
	VFMADD213PD M0, x2, p2; \
	VFMADD213PD M0, x3, p3
#else
#define HORNER_4(constant, x0, x1, x2, x3, p0, p1, p2, p3) \
	HORNER(constant, x0, p0); \
	HORNER(constant, x1, p1); \
	HORNER(constant, x2, p2); \
	HORNER(constant, x3, p3)
#endif

#define SIN_PI_NEAR_ZERO_4(r0, r1, r2, r3, u0, u1, u2, u3, p0, p1, p2, p3) \
	VMULPD r0, r0, u0;                                \
	VMULPD r1, r1, u1;                                \
	VMULPD r2, r2, u2;                                \
	VMULPD r3, r3, u3;                                \
	LOAD(sinPi8, p0);                                 \
	LOAD(sinPi8, p1);                                 \
	LOAD(sinPi8, p2);                                 \
	LOAD(sinPi8, p3);                                 \
	HORNER_4(sinPi7, u0, u1, u2, u3, p0, p1, p2, p3); \
	HORNER_4(sinPi6, u0, u1, u2, u3, p0, p1, p2, p3); \
	HORNER_4(sinPi5, u0, u1, u2, u3, p0, p1, p2, p3); \
	HORNER_4(sinPi4, u0, u1, u2, u3, p0, p1, p2, p3); \
	HORNER_4(sinPi3, u0, u1, u2, u3, p0, p1, p2, p3); \
	HORNER_4(sinPi2, u0, u1, u2, u3, p0, p1, p2, p3); \
	HORNER_4(sinPi1, u0, u1, u2, u3, p0, p1, p2, p3); \
	HORNER_4(sinPi0, u0, u1, u2, u3, p0, p1, p2, p3); \
	VMULPD p0, r0, r0;                                \
	VMULPD p1, r1, r1;                                \
	VMULPD p2, r2, r2;                                \
	VMULPD p3, r3, r3

// UNSIGNED_SIN_PI is dst = ±SinPi(x), for those who square it.
#define UNSIGNED_SIN_PI(x, dst, u, p) \
	VROUNDPD NEAREST, x, u; \
	VSUBPD   u, x, dst;     \
	SIN_PI_NEAR_ZERO(dst, u, p)

CONSTANT(twoOverPi, 0.6366197723675814)
CONSTANT(halfPi1, 1.5707963267948966)
CONSTANT(halfPi2, 6.123233995736766e-17)
CONSTANT(halfPi3, -1.4973849048591698e-33)
CONSTANT(largeAngle, 1099511627776.0)

// JUMP_IF_LARGE_ANGLE leaves for label if a lane needs reduceLargeAngle.
#define JUMP_IF_LARGE_ANGLE(x, tmp, label) \
	ABS(x, tmp);                           \
	COMPARE_WITH(GT, largeAngle, tmp, M0); \
	TEST_MASK(M0);                         \
	JNZ label

// REDUCE_ANGLE is x, quadrant = reduceAngle(x).
#define REDUCE_ANGLE(x, quadrant, k) \
	LOAD(roundingShift, quadrant);             \
	WITH(VFMADD231PD, twoOverPi, x, quadrant); \
	WITH(VSUBPD, roundingShift, quadrant, k);  \
	WITH(VFNMADD231PD, halfPi1, k, x);         \
	WITH(VFNMADD231PD, halfPi2, k, x);         \
	WITH(VFNMADD231PD, halfPi3, k, x)

CONSTANT(sin5, 1.5917848524808262e-10)
CONSTANT(sin4, -2.5051127944014188e-08)
CONSTANT(sin3, 2.755731608381636e-06)
CONSTANT(sin2, -0.00019841269836722418)
CONSTANT(sin1, 0.008333333333330925)
CONSTANT(sin0, -0.16666666666666666)
CONSTANT(cos6, -1.1382456778061306e-11)
CONSTANT(cos5, 2.0876143827993133e-09)
CONSTANT(cos4, -2.7557317260008837e-07)
CONSTANT(cos3, 2.480158729874307e-05)
CONSTANT(cos2, -0.0013888888888887382)
CONSTANT(cos1, 0.041666666666666664)
CONSTANT(cos0, -0.5)

// SIN_COS_NEAR_ZERO is r, cosine = sinNearZero(r), cosNearZero(r).
#define SIN_COS_NEAR_ZERO(r, cosine, u, p) \
	VMULPD      r, r, u;     \
	LOAD(sin5, p);           \
	LOAD(cos6, cosine);      \
	HORNER(cos5, u, cosine); \
	HORNER(sin4, u, p);      \
	HORNER(cos4, u, cosine); \
	HORNER(sin3, u, p);      \
	HORNER(cos3, u, cosine); \
	HORNER(sin2, u, p);      \
	HORNER(cos2, u, cosine); \
	HORNER(sin1, u, p);      \
	HORNER(cos1, u, cosine); \
	HORNER(sin0, u, p);      \
	HORNER(cos0, u, cosine); \
	HORNER(one, u, cosine);  \
	VMULPD      r, u, u;     \
	VFMADD231PD p, u, r

// FLIP_SIGN negates x where the top bit of bits is set. It may overwrite bits.
#ifndef AVX512
#define FLIP_SIGN(bits, x) \
	WITH(VPAND, signBit, bits, bits); \
	VPXOR bits, x, x
#else
#define FLIP_SIGN(bits, x) VPTERNLOGQ.BCST $0x78, signBit<>(SB), bits, x
#endif

// SINE_AT is r = sineAt(r, quadrant). Bit 1 of the quadrant becomes the sign.
#define SINE_AT(r, quadrant, a, b, c) \
	SIN_COS_NEAR_ZERO(r, a, b, c);  \
	MASK_OF_ODD(quadrant, M0);      \
	SELECT(M0, a, r, r);            \
	VPSLLQ $62, quadrant, quadrant; \
	FLIP_SIGN(quadrant, r)

#define COSINE_AT(r, quadrant, a, b, c) \
	WITH(VPADDQ, lowestBit, quadrant, quadrant); \
	SINE_AT(r, quadrant, a, b, c)

// SIN is x = Sin(x) and COS is x = Cos(x), for angles that are not large.
#define SIN(x, a, b, c, d) \
	REDUCE_ANGLE(x, d, a); \
	SINE_AT(x, d, a, b, c)

#define COS(x, a, b, c, d) \
	REDUCE_ANGLE(x, d, a); \
	COSINE_AT(x, d, a, b, c)

CONSTANT(log2E, 1.4426950408889634)
CONSTANT(ln2Head, 0.6931471805592082)
CONSTANT(ln2Tail, 7.371002565167799e-13)
CONSTANT(expLimit, 750.0)
CONSTANT(minusExpLimit, -750.0)
CONSTANT(exponentShift, 6755399441056767.0) // roundingShift + 1023
CONSTANT(exp9, 2.510038549551032e-08)
CONSTANT(exp8, 2.7620088445409746e-07)
CONSTANT(exp7, 2.7557268459997064e-06)
CONSTANT(exp6, 2.4801521295954376e-05)
CONSTANT(exp5, 0.00019841269863053618)
CONSTANT(exp4, 0.0013888888917213717)
CONSTANT(exp3, 0.008333333333330062)
CONSTANT(exp2, 0.04166666666662413)
CONSTANT(exp1, 0.16666666666666669)
CONSTANT(exp0, 0.5000000000000001)

// EXP_PARTS is k, x = expParts(x, tail). It overwrites tail.
#define EXP_PARTS(x, tail, k, p) \
	LOAD(roundingShift, k);               \
	WITH(VFMADD231PD, log2E, x, k);       \
	WITH(VSUBPD, roundingShift, k, k);    \
	WITH(VFNMADD231PD, ln2Head, k, x);    \
	WITH(VFNMADD231PD, ln2Tail, k, tail); \
	VADDPD      tail, x, x;               \
	LOAD(exp9, p);                        \
	HORNER(exp8, x, p);                   \
	HORNER(exp7, x, p);                   \
	HORNER(exp6, x, p);                   \
	HORNER(exp5, x, p);                   \
	HORNER(exp4, x, p);                   \
	HORNER(exp3, x, p);                   \
	HORNER(exp2, x, p);                   \
	HORNER(exp1, x, p);                   \
	HORNER(exp0, x, p);                   \
	VMULPD      x, x, tail;               \
	VFMADD231PD p, tail, x

// TWO_TO is k = twoTo(k).
#define TWO_TO(k) \
	WITH(VADDPD, exponentShift, k, k); \
	VPSLLQ $52, k, k

// SCALE is x = x * 2**k, rounded once.
#ifndef AVX512
#define SCALE(k, x, tmp) \
	WITH(VMULPD, half, k, tmp); \
	VROUNDPD DOWN, tmp, tmp;    \
	VSUBPD   tmp, k, k;         \
	TWO_TO(tmp);                \
	TWO_TO(k);                  \
	VMULPD   tmp, x, x;         \
	VMULPD   k, x, x
#else
#define SCALE(k, x, tmp) VSCALEFPD k, x, x
#endif

// EXP_OF_SUM is x = expOfSum(x, tail), and EXP is x = Exp(x).
#define EXP_OF_SUM(x, tail, a, b) \
	LOAD(expLimit, a);        \
	VMINPD x, a, x;           \
	LOAD(minusExpLimit, a);   \
	VMAXPD x, a, x;           \
	EXP_PARTS(x, tail, a, b); \
	WITH(VADDPD, one, x, x);  \
	SCALE(a, x, b)

#define EXP(x, a, b, c) \
	ZERO(c); \
	EXP_OF_SUM(x, c, a, b)

CONSTANT(almostHalf, 0.49999999999999994)

// ROUND is x = math.Round(x).
#define ROUND(x, tmp) \
	WITH(VANDPD, signBit, x, tmp);     \
	WITH(VORPD, almostHalf, tmp, tmp); \
	VADDPD   tmp, x, x;                \
	VROUNDPD TRUNCATE, x, x
