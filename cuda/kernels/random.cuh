// Random streams: kernel/random.go.
#pragma once

#include "exp.cuh"
#include "trig.cuh"

constexpr Int STREAM_WORDS = 4;
constexpr Word GOLDEN_RATIO = 0x9e3779b97f4a7c15;

// upperDraw and lowerDraw make two numbers in [0, c) of one word.
INLINE double upperDraw(Word word, double c) { return fma(fromBits(word >> 12 | ONE_BITS), c, -c); }

INLINE double lowerDraw(Word word, double c) {
    constexpr Word TWO_TO_20_BITS = (0x3ffULL + 20) << 52;
    return fma(fromBits((word & 0xffffffff) | TWO_TO_20_BITS), c, -c * 0x1p20);
}

// A Stream is the xoshiro256+ generator of Blackman and Vigna.
struct Stream {
    Word s0, s1, s2, s3;

    INLINE Word next() {
        Word result = s0 + s3, t2 = s2 ^ s0, t3 = s3 ^ s1;
        *this = {s0 ^ t3, s1 ^ t2, t2 ^ (s1 << 17), t3 << 45 | t3 >> 19};
        return result;
    }

    // Returns a stream for the next draws, and goes past them. That is cheaper than storing them.
    INLINE Stream split(Int draws) {
        Stream first = *this;
        ROLLED for (Int k = 0; k < draws; k++) next();
        return first;
    }

    INLINE double uniform() { return upperDraw(next(), 1); }

    INLINE double normal() {
        double radius = sqrt(-2 * logarithm(1 - uniform()));
        return radius * sinePi(2 * uniform());
    }
};

INLINE Stream loadStream(Column<Word> state) { return {state[0], state[1], state[2], state[3]}; }

INLINE void storeStream(Column<Word> state, Stream s) {
    state[0] = s.s0;
    state[1] = s.s1;
    state[2] = s.s2;
    state[3] = s.s3;
}

INLINE Word splitMix(Word z) {
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
}

INLINE Stream newStream(Word seed, Word index) {
    Word position = splitMix(seed + GOLDEN_RATIO) + index * STREAM_WORDS * GOLDEN_RATIO;
    return {splitMix(position + GOLDEN_RATIO), splitMix(position + 2 * GOLDEN_RATIO),
            splitMix(position + 3 * GOLDEN_RATIO), splitMix(position + 4 * GOLDEN_RATIO)};
}
