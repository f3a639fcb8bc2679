// The competitive swarm: swarm/internal/move/cso.go and mean.go.
#pragma once

#include "move.cuh"
#include "state.cuh"

// A Pairing is a device.Pairing.
struct Pairing {
    Int particles, pairs, tiles, rivals;
    Word key;
    Int stride; // of the mixing or of the meeting

    INLINE Int bulk() const { return tiles * LANES; }
    INLINE Word draw(Int index) const { return splitMix(key + Word(index) * GOLDEN_RATIO); }

    INLINE Int rivalTile(Int i, unsigned offset) const {
        return rivals + Int((Word(i / LANES) * Word(stride) + offset) % Word(tiles)) * LANES;
    }

    INLINE Int rival(Int i) const {
        if (i < bulk()) return rivalTile(i, key) + ((i ^ Int(draw(i & -LANES))) & (LANES - 1));
        Int j = pairs + i - bulk();
        return lesser(j >= rivals ? j + bulk() : j, particles - 1);
    }
};

// A kernel takes it field by field.
#define PAIRING Int particles, Int pairs, Int tiles, Int rivals, Word key, Int stride
#define PAIRING_VALUES Pairing{particles, pairs, tiles, rivals, key, stride}

// Finds a level of the tree of sums, with a thread for each value of each tile.
KERNEL sumTiles(Int values, SWARM, double *sums, const double *tiles, Int count, double weight) {
    constexpr Int SUM_TILES = 16; // as in package device
    Int item = threadNumber(), size = LANES * s->dim;
    if (item >= values) return;
    Int first = item / size * SUM_TILES, end = lesser(first + SUM_TILES, count), at = item % size;
    double sum = 0;
    for (Int tile = first; tile < end; tile++) sum = fma(weight, tiles[tile * size + at], sum);
    sums[item] = sum;
}

// Ends the sum, with a thread for each dimension.
KERNEL findMean(Int dim, SWARM, double *mean, const double *tile, Int n, double share) {
    Int d = threadNumber();
    if (d >= dim) return;
    double sum = addLanes(tile + d * LANES);
    ROLLED for (Int i = n & -LANES; i < n; i++) sum = fma(share, column(s->positions, i, dim)[d], sum);
    mean[d] = sum;
}

// Exchanges one row of two particles. The row after the last is their scores.
INLINE void exchangeRow(SWARM, Int i, Int j, Int d) {
    if (d == s->dim) return exchange(s->scores[i], s->scores[j]);
    exchange(column(s->positions, i, s->dim)[d], column(s->positions, j, s->dim)[d]);
    exchange(column(s->velocities, i, s->dim)[d], column(s->velocities, j, s->dim)[d]);
}

INLINE void exchangeParticles(SWARM, Int i, Int j) {
    ROLLED for (Int d = 0; d <= s->dim; d++) exchangeRow(s, i, j, d);
}

// Mixes the halves, with a thread for each pair of the bulk.
KERNEL mixTiles(Int bulk, SWARM, PAIRING) {
    Pairing p = PAIRING_VALUES;
    Int i = threadNumber();
    if (i < bulk && p.draw(i & -LANES) & LANES) exchangeParticles(s, i, p.rivalTile(i, key >> 32) + i % LANES);
}

// Mixes in the particles that are left, one after another, with a thread for each row.
KERNEL mixRest(Int rows, SWARM, PAIRING) {
    Pairing p = PAIRING_VALUES;
    Int d = threadNumber();
    if (d >= rows) return;
    ROLLED for (Int k = p.bulk(); k < particles - pairs; k++) {
        exchangeRow(s, k == pairs ? p.rival(k) : k, Int(p.draw(k) % Word(particles)), d);
    }
}

// Holds a contest with each thread, and moves its loser.
KERNEL moveCSO(Int movers, SWARM, PAIRING, double inertia, double *overshoots, const double *mean) {
    Int i = threadNumber();
    if (i >= movers) return;
    Int j = PAIRING_VALUES.rival(i);
    if (s->scores[i] < s->scores[j]) exchangeParticles(s, i, j);
    auto winner = column(s->positions, j, s->dim);
    Stream stream = streamOf(s, i), dampingStream = stream.split(s->dim);
    auto load = [&](Int d, Row &row) { row.first = mean[d], row.second = winner[d]; };
    moveBy(s, i, stream, motionOf(s), overshoots, load, [&](Int, Row row, Word word) {
        return row.pull(inertia * (row.v * dampingStream.uniform()), word, s->cognitive, s->social);
    });
}
