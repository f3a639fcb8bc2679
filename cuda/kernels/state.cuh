// Fetching and exchanging particles.
#pragma once

#include "swarm.cuh"

// Copies the positions of every stride-th particle from first on, one after another, with a
// thread for each coordinate.
KERNEL fetchPoints(Int coordinates, SWARM, double *points, Int first, Int stride) {
    Int item = threadNumber(), dim = s->dim;
    if (item < coordinates) points[item] = column(s->positions, first + item / dim * stride, dim)[item % dim];
}

INLINE void exchange(double &a, double &b) {
    double held = a;
    a = b;
    b = held;
}

// Reverses the order of the first count groups' leaders, with a thread for each pair.
KERNEL reverseLeaders(Int pairs, SWARM, Int count) {
    Int pair = threadNumber(), dim = s->dim;
    if (pair >= pairs) return;
    Int i = s->partLeaders[pair], j = s->partLeaders[count - 1 - pair];
    ROLLED for (Int d = 0; d < dim; d++) {
        exchange(column(s->positions, i, dim)[d], column(s->positions, j, dim)[d]);
        exchange(column(s->velocities, i, dim)[d], column(s->velocities, j, dim)[d]);
        exchange(column(s->bests, i, dim)[d], column(s->bests, j, dim)[d]);
    }
    exchange(s->scores[i], s->scores[j]);
    exchange(s->bestScores[i], s->bestScores[j]);
}

// Adds what sumSquares found to the totals, in the order of the blocks.
KERNEL addBlocks(Int n, double *__restrict__ totals, const double *__restrict__ sums, Int firstBlock, Int blocks) {
    Int i = threadNumber();
    if (i >= n) return;
    double total = firstBlock == 0 ? 0 : totals[i];
#pragma unroll 16
    for (Int block = 0; block < blocks; block++) total += sums[block * n + i];
    totals[i] = total;
}
