// Keeping the best: kernel/best.go.
#pragma once

#include "swarm.cuh"

// Notes the lowest of the best scores of a block's particles, if long parts need that.
INLINE void rankBests(SWARM, Int n) {
    if (!s->lowestBests) return;
    Int i = threadNumber();
    Ranked lowest = bestInBlock(i < n ? Ranked{s->bestScores[i], i} : nobody());
    if (threadIdx.x == 0) s->lowestBests[blockIdx.x] = lowest;
}

// Gives the thread's particle its score, saves it if it has improved, and notes the block's
// lowest, ghosts aside. Every thread of the block must call it.
INLINE void keepAndRank(SWARM, Int n, double score) {
    Int i = threadNumber(), dim = s->dim;
    if (i < n) s->scores[i] = score;
    if (i < n && score < s->bestScores[i]) {
        s->bestScores[i] = score;
        copyPoint(column(s->bests, i, dim), column(s->positions, i, dim), dim);
    }
    Ranked lowest = bestInBlock(s->ownLo <= i && i < s->ownHi ? Ranked{score, i} : nobody());
    if (threadIdx.x == 0) s->lowestScores[blockIdx.x] = lowest;
    rankBests(s, n);
}
