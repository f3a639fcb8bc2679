// The move and the boundary rules: kernel/move.go and kernel/confine.go.
#pragma once

#include "leaders.cuh"

// A Step is a device.Step. Any of its pointers may be null.
struct Step {
    double inertia;
    const double *socials;
    const int *leaders;
    const double *pushes, *attractor;
    double attraction;
    double *overshoots;
};

// A kernel takes it field by field.
#define STEP double inertia, const double *socials, const int *leaders, const double *pushes, \
             const double *attractor, double attraction, double *overshoots
#define STEP_VALUES Step{inertia, socials, leaders, pushes, attractor, attraction, overshoots}

// A Motion is what the loop of a move reads of the Swarm. A kernel that takes it as arguments
// needs no registers for it.
struct Motion {
    Int dim;
    double *positions, *velocities;
    const double *bests;
    const Limit *limits;
    double cognitive, social;
    Boundary boundary;
    bool sparse; // there are few threads, so each loads further ahead, which takes more registers
};

INLINE Motion motionOf(SWARM) {
    return {s->dim, global(s->positions), global(s->velocities), global(s->bests), global(s->limits), s->cognitive, s->social, s->boundary, true};
}

// Brings back a particle that has overshot.
INLINE void confine(SWARM, Column<double> x, Column<double> v, Stream &stream) {
    ROLLED for (Int d = 0; d < s->dim; d++) {
        Limit limit = s->limits[d];
        double drawn = s->boundary == Boundary::Redraw ? limit.draw(stream) : 0; // needed or not, as in a vector
        double wall = limit.clamp(x[d]);
        if (wall == x[d]) continue;
        switch (s->boundary) {
        case Boundary::Wrap: x[d] = limit.wrap(x[d]); break;
        case Boundary::Redraw: x[d] = drawn; break;
        default: x[d] = wall, v[d] = 0;
        }
    }
}

INLINE Stream streamOf(SWARM, Int i) { return loadStream(column(s->streams, i, STREAM_WORDS)); }

// A Row is what the move reads of one coordinate, with those of the two points that pull it.
struct Row {
    double x, v, first, second;

    // Adds a random pull to each point, of a given strength, to a velocity.
    INLINE double pull(double velocity, Word word, double toFirst, double toSecond) const {
        return fma(-lowerDraw(word, toSecond), x - second, fma(-upperDraw(word, toFirst), x - first, velocity));
    }
};

// Takes a particle's rows from d on, so many at a time while they last. A load takes hundreds of
// cycles and cannot pass a store, so those of several rows come first.
template <int ROWS, typename Fetch, typename Advance> INLINE void overRows(int &d, int dim, Fetch fetch, Advance advance) {
    ROLLED for (; d <= dim - ROWS; d += ROWS) {
        Row rows[ROWS];
        UNROLLED for (int k = 0; k < ROWS; k++) rows[k] = fetch(Int(d) + k);
        UNROLLED for (int k = 0; k < ROWS; k++) advance(Int(d) + k, rows[k]);
    }
}

struct Ignore {
    INLINE void operator()(Int, double) const {}
};

// Moves particle i by a rule, which is two functions: one loads the points that pull into a Row,
// and one finds its velocity. Each is called once for each row, in order.
//
// It shows each new coordinate to visit, and returns false if it has had to change
// some of them afterwards.
template <typename Load, typename Velocity, typename Visit = Ignore>
INLINE bool moveBy(SWARM, Int i, Stream stream, Motion m, double *overshoots, Load load, Velocity velocity, Visit visit = {}) {
    Int dim = m.dim;
    auto xs = column(m.positions, i, dim), vs = column(m.velocities, i, dim);
    double overshoot = 0;
    auto fetch = [&](Int d) {
        Row row{xs[d], vs[d]};
        load(d, row);
        return row;
    };
    auto advance = [&](Int d, Row row) {
        Limit limit = *m.limits++;
        double v = limit.restrain(velocity(d, row, stream.next())), x = row.x + v, wall = limit.clamp(x);
        if (m.boundary == Boundary::Reflect) {
            if (wall != x) v = -v;
            x = limit.clamp(fma(2.0, wall, -x));
        } else {
            overshoot = greater(fabs(x - wall), overshoot);
        }
        xs[d] = x, vs[d] = v;
        visit(d, x);
    };

    int d = 0;
    if (m.sparse) overRows<4>(d, dim, fetch, advance);
    else overRows<2>(d, dim, fetch, advance);
    overRows<1>(d, dim, fetch, advance);

    bool strays = m.boundary != Boundary::Reflect && m.boundary != Boundary::Fly && overshoot > 0;
    if (strays) confine(s, xs, vs, stream);
    storeStream(column(s->streams, i, STREAM_WORDS), stream);
    if (overshoots) overshoots[i] = overshoot;
    return !strays;
}

// This is moveBy the classic rule.
template <typename Visit = Ignore> INLINE bool moveParticle(SWARM, Int n, Int i, Step step, Motion m, Visit visit = {}) {
    auto best = column(m.bests, i, m.dim);
    Leader leader = leaderOf(s, n, i, step.leaders);
    double social = step.socials ? step.socials[i] : m.social;
    Stream stream = streamOf(s, i), attractionStream = stream.split(step.attractor ? s->dim : 0);
    auto load = [&](Int d, Row &row) { row.first = best[d], row.second = *global(leader.first), leader.first += leader.stride; };
    auto velocity = [&](Int d, Row row, Word word) {
        double v = row.pull(step.inertia * row.v, word, m.cognitive, social);
        if (step.pushes) v += column(step.pushes, i, s->dim)[d];
        if (step.attractor) v += upperDraw(attractionStream.next(), step.attraction) * (step.attractor[d] - row.x);
        return v;
    };
    return moveBy(s, i, stream, m, step.overshoots, load, velocity, visit);
}
