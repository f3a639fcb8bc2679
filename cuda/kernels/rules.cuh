// The moves of fips and clpso: swarm/internal/move.
#pragma once

#include "move.cuh"

// Moves one particle with each thread. The offsets are those of its two or four neighbours.
KERNEL moveFIPS(Int n, SWARM, double inertia, double *overshoots, const Int *offsets, Int neighbours) {
    Int i = threadNumber(), dim = s->dim;
    if (i >= n) return;
    auto neighbour = [&](Int k) { return column(s->bests, wrap(i + offsets[k % neighbours], n), dim); };
    auto first = neighbour(0), second = neighbour(1), third = neighbour(2), fourth = neighbour(3);
    Stream stream = streamOf(s, i), pushStream = stream.split(neighbours > 2 ? dim : 0);
    double c = s->cognitive;
    auto load = [&](Int d, Row &row) { row.first = first[d], row.second = second[d]; };
    moveBy(s, i, stream, motionOf(s), overshoots, load, [&](Int d, Row row, Word word) {
        double v = row.pull(inertia * row.v, word, c, c);
        if (neighbours == 2) return v;
        word = pushStream.next();
        return v + fma(lowerDraw(word, c), fourth[d] - row.x, upperDraw(word, c) * (third[d] - row.x));
    });
}

// The rows of a particle's notes.
constexpr Int PATIENCE_NOTE = 0, SCORE_NOTE = 1, FIRST_SOURCE_NOTE = 2;

INLINE Int below(Int n, Word bits) { return Int(bits * Word(n) >> 32); }

INLINE unsigned tournament(SWARM, Int n, Int i, Word word) {
    Int first = wrap(i + 1 + below(n - 1, word >> 32), n), second = wrap(i + 1 + below(n - 1, word & 0xffffffff), n);
    return s->bestScores[second] < s->bestScores[first] ? second : first;
}

INLINE void chooseExemplar(SWARM, Int n, Int i, Column<unsigned> notes, Stream &stream) {
    constexpr double SPAN = 22025.465794806718;
    double chance = fma(exponential(double(10 * i) / double(greater(n - 1, 1LL))) - 1, 0.45 / SPAN, 0.05);
    Word threshold = Word(chance * 0x1p32);
    Int learnt = 0;
    ROLLED for (Int d = 0; d < s->dim; d++) {
        unsigned source = i;
        if (stream.next() >> 32 < threshold) source = tournament(s, n, i, stream.next()), learnt++;
        notes[FIRST_SOURCE_NOTE + d] = source;
    }
    if (learnt > 0) return;
    Int d = below(s->dim, stream.next() >> 32);
    notes[FIRST_SOURCE_NOTE + d] = tournament(s, n, i, stream.next());
}

// Reviews the exemplar of one particle with each thread, and moves it.
KERNEL moveCLPSO(Int n, SWARM, double inertia, double *overshoots, unsigned *allNotes, Int gap) {
    Int i = threadNumber(), dim = s->dim;
    if (i >= n) return;
    auto notes = column(allNotes, i, FIRST_SOURCE_NOTE + dim);
    Stream stream = streamOf(s, i);
    Word bits = toBits(s->bestScores[i]);
    unsigned hash = bits ^ bits >> 32, patience = notes[PATIENCE_NOTE];
    bool gained = hash != notes[SCORE_NOTE], renews = patience == 0 || (patience == 1 && !gained);
    if (renews) chooseExemplar(s, n, i, notes, stream);
    notes[PATIENCE_NOTE] = renews || gained ? gap : patience - 1, notes[SCORE_NOTE] = hash;

    auto load = [&](Int d, Row &row) {
        row.first = row.second = column(s->bests, lesser(Int(notes[FIRST_SOURCE_NOTE + d]), n - 1), dim)[d];
    };
    moveBy(s, i, stream, motionOf(s), overshoots, load, [&](Int, Row row, Word word) {
        return row.pull(inertia * row.v, word, s->cognitive, 0);
    });
}
