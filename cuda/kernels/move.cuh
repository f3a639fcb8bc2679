// The move and the boundary rules: kernel/move.go and kernel/confine.go.
#pragma once

#include "random.cuh"

// The order is that of kernel.Boundary.
enum class Boundary : Int { Reflect, Clamp, Wrap, Redraw, Fly };

// A Limit is laid out like a kernel.Limit.
struct Limit {
    double lower, upper, speed;

    INLINE double clamp(double x) const { return lesser(greater(x, lower), upper); }
    INLINE double draw(Stream &stream) const { return clamp(fma(stream.uniform(), upper - lower, lower)); }

    INLINE double wrap(double x) const {
        double width = upper - lower, laps = floor((x - lower) / width);
        return clamp(fma(-laps, width, x));
    }

    INLINE double restrain(double v) const {
        constexpr double STILL_SPEED = 0x1p-959;
        return fabs(v) < STILL_SPEED ? 0 : greater(lesser(v, speed), -speed);
    }
};

// Brings back a particle that has overshot.
INLINE void confine(Column<double> x, Column<double> v, const Limit *limits, Int dim, Boundary rule,
                    Stream &stream) {
    for (Int d = 0; d < dim; d++) {
        Limit limit = limits[d];
        double drawn = rule == Boundary::Redraw ? limit.draw(stream) : 0; // needed or not, as in a vector
        double wall = limit.clamp(x[d]);
        if (wall == x[d]) continue;
        switch (rule) {
        case Boundary::Wrap: x[d] = limit.wrap(x[d]); break;
        case Boundary::Redraw: x[d] = drawn; break;
        default: x[d] = wall, v[d] = 0;
        }
    }
}

// Moves one particle with each thread. It follows the best of its group's leader, or
// else the target. Any of leaders, socials, pushes, attractor and overshoots may be null.
KERNEL move(Int n, Int dim, double *__restrict__ positions, double *__restrict__ velocities,
            const double *__restrict__ bests, Word *__restrict__ streams, const Limit *__restrict__ limits,
            Boundary boundary, double inertia, double cognitive, double social, const double *__restrict__ socials,
            const int *__restrict__ leaders, Int group, const double *__restrict__ target,
            const double *__restrict__ pushes, const double *__restrict__ attractor, double attraction,
            double *__restrict__ overshoots) {
    Int i = threadNumber();
    if (i >= n) return;
    auto xs = column(positions, i, dim), vs = column(velocities, i, dim);
    auto best = column(bests, i, dim);
    const double *leader = leaders ? column(bests, leaders[i / group], dim).first : target;
    Int leaderStride = leaders ? LANES : 1;
    if (socials) social = socials[i];

    // The attraction has the first dim draws. Skipping them is cheaper than storing them.
    Stream stream = loadStream(column(streams, i, STREAM_WORDS)), attractionStream = stream;
    for (Int d = 0; attractor && d < dim; d++) stream.next();

    double overshoot = 0;
    for (Int d = 0; d < dim; d++) {
        Limit limit = limits[d];
        Word word = stream.next();
        double x = xs[d], v = inertia * vs[d];
        v = fma(-upperDraw(word, cognitive), x - best[d], v);
        v = fma(-lowerDraw(word, social), x - leader[d * leaderStride], v);
        if (pushes) v += column(pushes, i, dim)[d];
        if (attractor) v += upperDraw(attractionStream.next(), attraction) * (attractor[d] - x);
        v = limit.restrain(v);
        x += v;

        double wall = limit.clamp(x);
        if (boundary == Boundary::Reflect) {
            if (wall != x) v = -v;
            x = limit.clamp(fma(2.0, wall, -x));
        } else {
            overshoot = greater(fabs(x - wall), overshoot);
        }
        xs[d] = x, vs[d] = v;
    }

    if (overshoot > 0 && boundary != Boundary::Fly) confine(xs, vs, limits, dim, boundary, stream);
    storeStream(column(streams, i, STREAM_WORDS), stream);
    if (overshoots) overshoots[i] = overshoot;
}
