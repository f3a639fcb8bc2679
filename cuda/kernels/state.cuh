// Keeping the best (kernel/best.go), and fetching and exchanging particles.
#pragma once

#include "common.cuh"

INLINE double scoreOf(double value, double sign) {
    double score = fma(value, sign, 0.0);
    return isFinite(score) ? score : infinity();
}

// Saves each particle that has improved. If scores is null, it ranks the values.
KERNEL keep(Int n, Int dim, double *__restrict__ bests, double *__restrict__ bestScores,
            const double *__restrict__ positions, const double *scores, const double *values, double sign) {
    Int i = threadNumber();
    if (i >= n) return;
    double score = scores ? scores[i] : scoreOf(values[i], sign);
    if (!(score < bestScores[i])) return;
    bestScores[i] = score;
    for (Int d = 0; d < dim; d++) column(bests, i, dim)[d] = column(positions, i, dim)[d];
}

// Copies particle i into a plain array, with a thread for each coordinate.
KERNEL fetchPoint(Int dim, double *point, const double *positions, Int i) {
    Int d = threadNumber();
    if (d < dim) point[d] = column(positions, i, dim)[d];
}

INLINE void exchange(double &a, double &b) {
    double held = a;
    a = b;
    b = held;
}

// Reverses the order of the first count particles of a list, with a thread for each pair.
KERNEL reverseParticles(Int pairs, Int dim, const int *list, Int count, double *positions, double *velocities,
                        double *bests, double *bestScores) {
    Int pair = threadNumber();
    if (pair >= pairs) return;
    Int i = list[pair], j = list[count - 1 - pair];
    for (Int d = 0; d < dim; d++) {
        exchange(column(positions, i, dim)[d], column(positions, j, dim)[d]);
        exchange(column(velocities, i, dim)[d], column(velocities, j, dim)[d]);
        exchange(column(bests, i, dim)[d], column(bests, j, dim)[d]);
    }
    exchange(bestScores[i], bestScores[j]);
}
