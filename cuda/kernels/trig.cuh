// Trigonometry: kernel/trig.go, which explains the methods.
#pragma once

#include "common.cuh"

// pi/2 as the sum of three doubles.
constexpr double HALF_PI_1 = 1.5707963267948966;
constexpr double HALF_PI_2 = 6.123233995736766e-17;
constexpr double HALF_PI_3 = -1.4973849048591698e-33;

// An Angle is r + quadrant*pi/2. Only the low two bits of quadrant mean anything.
struct Angle {
    double r;
    Word quadrant;
};

// The binary expansion of 2/pi. Its first word is the whole part.
__device__ const Word TWO_OVER_PI[] = {
    0,
    0xa2f9836e4e441529, 0xfc2757d1f534ddc0, 0xdb6295993c439041, 0xfe5163abdebbc561,
    0xb7246e3a424dd2e0, 0x06492eea09d1921c, 0xfe1deb1cb129a73e, 0xe88235f52ebb4484,
    0xe99c7026b45f7e41, 0x3991d639835339f4, 0x9c845f8bbdf9283b, 0x1ff897ffde05980f,
    0xef2f118b5a0a6d1f, 0x6d367ecf27cb09b7, 0x4f463f669e5fea2d, 0x7527bac7ebe5f17b,
    0x3d0739f78a5292ea, 0x6bfb5fb11f8d5d08, 0x56033046fc7b6bab,
};

// The 64 bits of 2/pi from a given one on. The shift is split since C++, unlike Go,
// leaves a shift by 64 undefined.
INLINE Word bitsOfTwoOverPi(int start) {
    int word = start / 64, shift = start % 64;
    return TWO_OVER_PI[word] << shift | TWO_OVER_PI[word + 1] >> 1 >> (63 - shift);
}

// The reduction of Payne and Hanek. It is rare, so its callers share one copy.
__device__ __noinline__ Angle reduceLargeAngle(double x) {
    Word raw = toBits(fabs(x)), mantissa = (raw & MANTISSA_BITS) | 1ULL << 52;
    int exponent = int(raw >> 52) - 1075, start = exponent - 2 + 64;

    Word middle = bitsOfTwoOverPi(start + 64);
    Word lowCarry = __umul64hi(mantissa, bitsOfTwoOverPi(start + 128));
    Word low = mantissa * middle + lowCarry;
    Word high = __umul64hi(mantissa, middle) + mantissa * bitsOfTwoOverPi(start) + (low < lowCarry);

    Word quadrant = (high >> 62) + (high >> 61 & 1);
    Word fraction = high << 2 | low >> 62;
    double head = double(Int(fraction) >> 11) * 0x1p-53;
    double tail = double(fraction << 53 | low << 2 >> 11) * 0x1p-117;
    double sum = head + tail;
    tail -= sum - head;
    double r = fma(sum, HALF_PI_1, fma(sum, HALF_PI_2, tail * HALF_PI_1));
    return x < 0 ? Angle{-r, 0 - quadrant} : Angle{r, quadrant};
}

INLINE Angle reduceAngle(double x) {
    constexpr double LARGE_ANGLE = 0x1p40, QUADRANTS_PER_RADIAN = 0.63661977236758134308;
    if (fabs(x) > LARGE_ANGLE && isFinite(x)) return reduceLargeAngle(x);
    double shifted = fma(x, QUADRANTS_PER_RADIAN, ROUNDING_SHIFT), k = shifted - ROUNDING_SHIFT;
    return {fma(-k, HALF_PI_3, fma(-k, HALF_PI_2, fma(-k, HALF_PI_1, x))), toBits(shifted)};
}

INLINE double sineNearZero(double r) {
    double u = r * r;
    double series = horner(u, 1.5917848524808262e-10, -2.5051127944014188e-08, 2.755731608381636e-06,
                           -0.00019841269836722418, 0.008333333333330925, -0.16666666666666666);
    return fma(r * u, series, r);
}

INLINE double cosineNearZero(double r) {
    return horner(r * r, -1.1382456778061306e-11, 2.0876143827993133e-09, -2.7557317260008837e-07,
                  2.480158729874307e-05, -0.0013888888888887382, 0.041666666666666664, -0.5, 1.0);
}

INLINE double sineAt(Angle a) {
    double value = a.quadrant & 1 ? cosineNearZero(a.r) : sineNearZero(a.r);
    return a.quadrant & 2 ? -value : value;
}

INLINE double sine(double x) { return sineAt(reduceAngle(x)); }

INLINE double cosine(double x) {
    Angle a = reduceAngle(x);
    return sineAt({a.r, a.quadrant + 1});
}

INLINE double sinePiNearZero(double r) {
    return r * horner(r * r, 7.697826768224191e-07, -2.1903497074626018e-05, 0.0004662998161898394,
                      -0.007370430505916944, 0.0821458865731029, -0.5992645293189447, 2.5501640398773007,
                      -5.167712780049969, 3.141592653589793);
}

INLINE double withParity(double value, double whole) {
    double half = whole * 0.5;
    return half != floor(half) ? -value : value;
}

INLINE double sinePi(double x) {
    double whole = rint(x);
    return withParity(sinePiNearZero(x - whole), whole);
}

// This is sinePi but for its sign, and so has the same square.
INLINE double unsignedSinePi(double x) { return sinePiNearZero(x - rint(x)); }
