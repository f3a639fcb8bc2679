// Whom a particle follows in each device.Shape: swarm/internal/topology.
#pragma once

#include "swarm.cuh"

// wrap returns i modulo n, for an i from -n up to 2n.
INLINE Int wrap(Int i, Int n) { return i < 0 ? i + n : i >= n ? i - n : i; }

// Indices have 31 bits, and a narrow division costs a GPU much less.
INLINE Int partOf(Int i, Int size) { return unsigned(i) / unsigned(size); }

INLINE Ranked bestOf(SWARM, Int i) { return {s->bestScores[i], i}; }

INLINE Int leaderInLattice(SWARM, Int n, Int i) {
    Ranked leader = bestOf(s, i);
    for (Int side = -1; side <= 1; side += 2) {
        leader = better(leader, bestOf(s, wrap(i + side, n)));
        if (s->stride > 1) leader = better(leader, bestOf(s, wrap(i + side * s->stride, n)));
    }
    return leader.index;
}

INLINE Int leaderInStack(SWARM, Int n, Int i) {
    Int slots = s->layer, k = partOf(i, slots), lo = k * slots;
    Ranked leader = bestOf(s, i);
    for (Int side = -1; side <= 1; side += 2) {
        leader = better(leader, bestOf(s, lo + wrap(i - lo + side, lesser(slots, n - lo))));
        Int otherLo = lo + side * slots;
        if (otherLo < 0 || otherLo >= n) continue;
        Int other = otherLo + wrap(i - lo - s->turns[k] + s->turns[k + side], slots);
        if (other < n) leader = better(leader, bestOf(s, other));
    }
    return leader.index;
}

// A Leader is the point that a particle follows.
struct Leader {
    const double *first;
    Int stride;
};

// The host's list, if there is one, overrides the shape.
INLINE Leader leaderOf(SWARM, Int n, Int i, const int *listed) {
    if (listed || s->stride || s->layer) {
        Int leader = listed ? listed[i] : s->stride ? leaderInLattice(s, n, i) : leaderInStack(s, n, i);
        return {column(s->bests, leader, s->dim).first, LANES};
    }
    if (s->group) return {column(s->groupBests, partOf(i, s->group), s->dim).first, LANES};
    return {s->bestPosition, 1};
}
