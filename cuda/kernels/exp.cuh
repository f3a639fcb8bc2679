// Exponentials and logarithms: kernel/exp.go, which explains the methods.
#pragma once

#include "common.cuh"

constexpr double LN_2_HEAD = 0.6931471805592082, LN_2_TAIL = 7.371002565167799e-13;
constexpr double EXP_LIMIT = 750;

// A Sum is a rounded head, and a tail that extends it.
struct Sum {
    double head, tail;
};

// A Scaled is 2^k * (1 + fraction).
struct Scaled {
    double k, fraction;
};

INLINE double twoTo(double k) { return fromBits(toBits(k + (ROUNDING_SHIFT + 1023)) << 52); }

INLINE Scaled expParts(double head, double tail) {
    constexpr double LOG_2_E = 1.44269504088896340736;
    double k = fma(head, LOG_2_E, ROUNDING_SHIFT) - ROUNDING_SHIFT;
    double r = fma(-k, LN_2_HEAD, head) + fma(-k, LN_2_TAIL, tail);
    double series = horner(r, 2.510038549551032e-08, 2.7620088445409746e-07, 2.7557268459997064e-06,
                           2.4801521295954376e-05, 0.00019841269863053618, 0.0013888888917213717,
                           0.008333333333330062, 0.04166666666662413, 0.16666666666666669, 0.5000000000000001);
    return {k, fma(series, r * r, r)};
}

INLINE double expOfSum(double head, double tail) {
    Scaled e = expParts(greater(-EXP_LIMIT, lesser(EXP_LIMIT, head)), tail);
    double half = floor(e.k * 0.5);
    return (e.fraction + 1) * twoTo(half) * twoTo(e.k - half);
}

INLINE Sum logParts(double x) {
    if (x == 0) return {-infinity(), 0};
    if (x < 0) return {notANumber(), 0};
    if (!isFinite(x)) return {x, 0};

    constexpr Word ROOT_HALF_BITS = 0x3fe6a09e667f3bcd;
    double bias = 1023;
    if (x < 0x1p-1022) x *= 0x1p54, bias += 54;
    Word raw = toBits(x) + (ONE_BITS - ROOT_HALF_BITS);
    double m = fromBits((raw & MANTISSA_BITS) + ROOT_HALF_BITS), e = double(raw >> 52) - bias;

    double top = m - 1, bottom = m + 1, inverse = 1 / bottom;
    double s = top * inverse, u = s * s;
    double sTail = fma(-s, m - (bottom - 1), fma(-s, bottom, top)) * inverse;
    sTail = fma(sTail, u, sTail);
    double series = horner(u, 0.13086907887965027, 0.13268746195596595, 0.15386240708969665, 0.18181795621632782,
                           0.22222222391887064, 0.2857142857080285, 0.4000000000000088, 0.6666666666666666);
    double rest = fma(s * u, series, fma(e, LN_2_TAIL, sTail + sTail));

    double whole = e * LN_2_HEAD, twice = s + s, sum = whole + twice;
    rest += twice - (sum - whole);
    double head = sum + rest;
    return {head, rest - (head - sum)};
}

INLINE double exponential(double x) { return expOfSum(x, 0); }
INLINE double logarithm(double x) { return logParts(x).head; }
