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

// Adds two random pulls to a velocity, given the strength of each and how far away x is.
INLINE double pulled(double v, Word word, double first, double fromFirst, double second, double fromSecond) {
    return fma(-lowerDraw(word, second), fromSecond, fma(-upperDraw(word, first), fromFirst, v));
}

struct Ignore {
    INLINE void operator()(Int, double) const {}
};

// Moves particle i with the velocities of a rule, and shows each new coordinate to visit. It
// returns false if it has had to change some of them afterwards.
template <typename Rule, typename Visit = Ignore>
INLINE bool moveBy(SWARM, Int i, Stream stream, double *overshoots, Rule rule, Visit visit = {}) {
    Int dim = s->dim;
    auto xs = column(s->positions, i, dim), vs = column(s->velocities, i, dim);
    double overshoot = 0;
    ROLLED for (Int d = 0; d < dim; d++) {
        Limit limit = s->limits[d];
        double x = xs[d], v = rule(d, x, vs[d], stream.next());
        v = limit.restrain(v);
        x += v;

        double wall = limit.clamp(x);
        if (s->boundary == Boundary::Reflect) {
            if (wall != x) v = -v;
            x = limit.clamp(fma(2.0, wall, -x));
        } else {
            overshoot = greater(fabs(x - wall), overshoot);
        }
        xs[d] = x, vs[d] = v;
        visit(d, x);
    }

    bool strays = overshoot > 0 && s->boundary != Boundary::Fly;
    if (strays) confine(s, xs, vs, stream);
    storeStream(column(s->streams, i, STREAM_WORDS), stream);
    if (overshoots) overshoots[i] = overshoot;
    return !strays;
}

// This is moveBy the classic rule.
template <typename Visit> INLINE bool moveParticle(SWARM, Int n, Int i, Step step, Visit visit) {
    auto best = column(s->bests, i, s->dim);
    Leader leader = leaderOf(s, n, i, step.leaders);
    double social = step.socials ? step.socials[i] : s->social;
    Stream stream = streamOf(s, i), attractionStream = stream.split(step.attractor ? s->dim : 0);
    auto rule = [&](Int d, double x, double v, Word word) {
        v = pulled(step.inertia * v, word, s->cognitive, x - best[d], social, x - leader.first[d * leader.stride]);
        if (step.pushes) v += column(step.pushes, i, s->dim)[d];
        if (step.attractor) v += upperDraw(attractionStream.next(), step.attraction) * (step.attractor[d] - x);
        return v;
    };
    return moveBy(s, i, stream, step.overshoots, rule, visit);
}
