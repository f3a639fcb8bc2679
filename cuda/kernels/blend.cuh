// What happens to the values of terms: fitness/blend.go and fitness/random.go.
#pragma once

#include "random.cuh"

// Fills row k of the values and weights of a blend, which have rows of n.
KERNEL weighComponent(Int n, Int dim, double *values, double *weights, Int k, const double *terms,
                      const double *points, const double *centre, double falloff, double factor, double terrace) {
    Int i = threadNumber();
    if (i >= n) return;
    double distance = 0;
    for (Int d = 0; d < dim; d++) distance = addSquare(distance, column(points, i, dim)[d] - centre[d]);
    weights[k * n + i] = exponential(distance * falloff);
    values[k * n + i] = fma(terms[i], factor, terrace);
}

// Averages the components. All but the heaviest are damped.
KERNEL mixComponents(Int n, double *mixed, const double *values, const double *weights, Int components) {
    Int i = threadNumber();
    if (i >= n) return;
    double heaviest = 0;
    for (Int k = 0; k < components; k++) heaviest = maximum(heaviest, weights[k * n + i]);
    double squared = heaviest * heaviest, fifth = squared * squared * heaviest;
    double damping = fma(-fifth, fifth, 1.0);

    double sum = 0, total = 0;
    for (Int k = 0; k < components; k++) {
        double weight = heaviest != 0 ? weights[k * n + i] / heaviest : 1;
        if (weight != 1) weight *= damping;
        sum = fma(weight, values[k * n + i], sum);
        total += weight;
    }
    mixed[i] = sum / total;
}

// Multiplies each value by 1 + level*|g|, for a normal g that is a hash of the point.
KERNEL addNoise(Int n, Int dim, double *values, const double *points, double level, Word seed) {
    constexpr Word NOISE_STREAM = (1ULL << 61) + 2;
    Int i = threadNumber();
    if (i >= n) return;
    Word hash = seed;
    for (Int d = 0; d < dim; d++) {
        Word word = hash ^ toBits(column(points, i, dim)[d]);
        hash = (__umul64hi(word, GOLDEN_RATIO) ^ (word * GOLDEN_RATIO)) + 1;
    }
    values[i] *= fma(fabs(newStream(hash, NOISE_STREAM).normal()), level, 1.0);
}

KERNEL addBias(Int n, double *values, double bias) {
    Int i = threadNumber();
    if (i < n) values[i] += bias;
}
