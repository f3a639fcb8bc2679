// The order of scores, and the search for the lowest: swarm/internal/score.
#pragma once

#include "common.cuh"

INLINE double scoreOf(double value, double sign) {
    double score = fma(value, sign, 0.0);
    return isFinite(score) ? score : infinity();
}

// A Ranked is a score with the index that settles its ties.
struct alignas(16) Ranked {
    double score;
    Int index;
};

INLINE Ranked nobody() { return {infinity(), 1LL << 62}; }

INLINE Ranked better(Ranked a, Ranked b) { return b.score < a.score || (b.score == a.score && b.index < a.index) ? b : a; }

// Returns the best of a block's to its first thread. In each round the upper half of the
// threads that are left hands over to the lower, through slots that no other round uses.
INLINE Ranked bestInBlock(Ranked own) {
    __shared__ Ranked handed[BLOCK_THREADS];
    ROLLED for (unsigned half = blockDim.x / 2; half > 0; half /= 2) {
        if (threadIdx.x >= half && threadIdx.x < 2 * half) handed[threadIdx.x] = own;
        __syncthreads();
        if (threadIdx.x < half) own = better(own, handed[threadIdx.x + half]);
    }
    return own;
}
