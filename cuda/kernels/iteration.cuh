// The launches of an iteration: advance, keep and conclude.
#pragma once

#include "forms.cuh"
#include "keep.cuh"
#include "move.cuh"

// Draws each particle's position and velocity: swarm/internal/engine/scatter.go.
KERNEL scatter(Int n, SWARM, const Limit *home, const Limit *launch) {
    Int i = threadNumber(), dim = s->dim;
    if (i >= n) return;
    auto xs = column(s->positions, i, dim), vs = column(s->velocities, i, dim);
    Stream stream = loadStream(column(s->streams, i, STREAM_WORDS));
    ROLLED for (Int d = 0; d < dim; d++) xs[d] = home[d].draw(stream);
    ROLLED for (Int d = 0; d < dim; d++) vs[d] = launch[d].draw(stream);
    storeStream(column(s->streams, i, STREAM_WORDS), stream);
    if (s->bestScores[i] == infinity()) copyPoint(column(s->bests, i, dim), xs, dim);
}

// Moves one particle with each thread.
KERNEL move(Int n, SWARM, STEP) {
    Int i = threadNumber();
    if (i < n) moveParticle(s, n, i, STEP_VALUES, motionOf(s));
}

// Evaluates a term at one point with each thread.
KERNEL evaluateTerm(Int n, Int dim, double *values, const double *points, const Term *__restrict__ term) {
    Int i = threadNumber();
    if (i < n) values[i] = valueAt(term, column(points, i, dim), dim);
}

// Adds how far each value misses its constraint: swarm/internal/space/constraints.go.
KERNEL addViolations(Int n, double *violations, const double *values, double tolerance, Int first) {
    Int i = threadNumber();
    if (i < n) violations[i] = (first ? 0 : violations[i]) + maximum(values[i] - tolerance, 0);
}

INLINE double penalised(double score, double violation) {
    constexpr double WORST_FEASIBLE = 0x1p1000;
    if (violation > 0) return fromBits(toBits(WORST_FEASIBLE) + 1 + (toBits(violation) >> 7));
    if (violation != violation || score == infinity()) return infinity();
    return score >= WORST_FEASIBLE ? WORST_FEASIBLE : score;
}

// Keeps the particles by the scores that are given, or else by their values and any violations.
KERNEL keep(Int n, SWARM, const double *given, const double *violations) {
    Int i = threadNumber();
    double score = infinity();
    if (i < n) {
        score = given ? given[i] : scoreOf(s->values[i], s->sign);
        if (violations) score = penalised(score, violations[i]);
    }
    keepAndRank(s, n, score);
}

// Does for conclude what keep would have, when the bests have changed in another way.
KERNEL survey(Int n, SWARM) { rankBests(s, n); }

// Returns the best of a block's to all its threads.
INLINE Ranked agreeOnBest(Ranked own) {
    __shared__ Ranked agreed;
    own = bestInBlock(own);
    if (threadIdx.x == 0) agreed = own;
    __syncthreads();
    return agreed;
}

// Makes the iteration's lowest the run's best, if it is better.
INLINE void adoptBest(SWARM, Int n, Int perBlock, Int iteration) {
    double before = s->best->score;
    Ranked lowest = nobody();
    for (Int block = threadIdx.x; block * perBlock < n; block += BLOCK_THREADS) {
        lowest = better(lowest, s->lowestScores[block]);
    }
    lowest = agreeOnBest(lowest);
    if (!(lowest.score < before)) return;
    if (threadIdx.x == 0) *s->best = {lowest.score, s->values[lowest.index] + 0.0, lowest.index, iteration};
    auto position = column(s->positions, lowest.index, s->dim);
    ROLLED for (Int d = threadIdx.x; d < s->dim; d += BLOCK_THREADS) s->bestPosition[d] = position[d];
}

// Searches a part with a whole block. Only its ragged ends are not ranked already.
INLINE Ranked leaderOfLongPart(SWARM, Int lo, Int hi, Int perBlock) {
    Int head = lo + threadIdx.x, tail = hi - 1 - threadIdx.x;
    Ranked leader = head < hi ? better(bestOf(s, head), bestOf(s, tail)) : nobody();
    Int firstWhole = partOf(lo + perBlock - 1, perBlock), end = partOf(hi, perBlock);
    ROLLED for (Int block = firstWhole + threadIdx.x; block < end; block += BLOCK_THREADS) {
        leader = better(leader, s->lowestBests[block]);
    }
    return agreeOnBest(leader);
}

INLINE Ranked leaderOfShortPart(SWARM, Int lo, Int hi) {
    Ranked leader = nobody();
    for (Int i = lo; i < hi; i++) leader = better(leader, bestOf(s, i));
    return leader;
}

// The first block updates the run's best, unless the iteration is negative. The others find
// the leader of each part, with a block for a long one and a thread for a short one. The
// particles were ranked in blocks of perBlock.
KERNEL conclude(Int, SWARM, Int n, Int perBlock, Int iteration) {
    if (blockIdx.x == 0) {
        if (iteration >= 0) adoptBest(s, n, perBlock, iteration);
        return;
    }
    bool isLong = s->lowestBests;
    Int part = isLong ? blockIdx.x - 1 : threadNumber() - BLOCK_THREADS;
    Int size = s->group + s->layer, lo = part * size, hi = lesser(lo + size, n);
    if (lo >= n) return;
    Ranked leader = isLong ? leaderOfLongPart(s, lo, hi, perBlock) : leaderOfShortPart(s, lo, hi);
    if (isLong && threadIdx.x > 0) return;
    s->partLeaders[part] = leader.index, s->partScores[part] = leader.score;
    if (s->group) copyPoint(column(s->groupBests, part, s->dim), column(s->bests, leader.index, s->dim), s->dim);
}
