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

// Moves particle i, and shows each new coordinate to visit. It returns false if it has had
// to change some of them afterwards.
template <typename Visit> INLINE bool moveParticle(SWARM, Int n, Int i, Step step, Visit visit) {
    Int dim = s->dim;
    auto xs = column(s->positions, i, dim), vs = column(s->velocities, i, dim), best = column(s->bests, i, dim);
    Leader leader = leaderOf(s, n, i, step.leaders);
    double social = step.socials ? step.socials[i] : s->social;

    // The attraction has the first dim draws. Skipping them is cheaper than storing them.
    Stream stream = loadStream(column(s->streams, i, STREAM_WORDS)), attractionStream = stream;
    ROLLED for (Int d = 0; step.attractor && d < dim; d++) stream.next();

    double overshoot = 0;
    ROLLED for (Int d = 0; d < dim; d++) {
        Limit limit = s->limits[d];
        Word word = stream.next();
        double x = xs[d], v = step.inertia * vs[d];
        v = fma(-upperDraw(word, s->cognitive), x - best[d], v);
        v = fma(-lowerDraw(word, social), x - leader.first[d * leader.stride], v);
        if (step.pushes) v += column(step.pushes, i, dim)[d];
        if (step.attractor) v += upperDraw(attractionStream.next(), step.attraction) * (step.attractor[d] - x);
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
    if (step.overshoots) step.overshoots[i] = overshoot;
    return !strays;
}
