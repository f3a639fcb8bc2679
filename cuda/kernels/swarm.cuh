// What stays the same while a swarm is on the device.
#pragma once

#include "random.cuh"
#include "rank.cuh"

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

// A Best is laid out like the record in ranking.go.
struct Best {
    double score, value;
    Int index, iteration;
};

// A Swarm is filled in by newSwarm in swarm.go, in this order.
struct Swarm {
    Int dim;
    double *positions, *velocities, *bests;
    Word *streams;
    double *values, *scores, *bestScores;
    double sign;

    const Limit *limits;
    Boundary boundary;
    double cognitive, social;

    Best *best; // of the run
    double *bestPosition;
    Ranked *lowestScores, *lowestBests; // of each block's particles; the second only if parts are long

    // The device.Shape. A part is a group or a layer.
    Int group, stride, layer;
    const Int *turns;
    Int *partLeaders;
    double *partScores;
    double *groupBests; // a copy of each group's best, so that particles can keep theirs as they move

    Int ownLo, ownHi; // the particles that are no ghosts
};

// No kernel changes the Swarm itself, so its fields can be read wherever they are needed.
#define SWARM const Swarm *__restrict__ s
