// Maps from one matrix of points, x, to another, z: fitness/transform.go and
// swarm/internal/space/mapping.go.
#pragma once

#include "op.cuh"

// Sets each coordinate of the thread's particle to map(coordinate, d).
template <typename Map> INLINE void mapCoordinates(Int n, Int dim, double *z, const double *x, Map map) {
    Int i = threadNumber();
    if (i >= n) return;
    for (Int d = 0; d < dim; d++) column(z, i, dim)[d] = map(column(x, i, dim)[d], d);
}

KERNEL shiftPoints(Int n, Int dim, double *__restrict__ z, const double *__restrict__ x, const double *origin,
                   double scale, double offset) {
    mapCoordinates(n, dim, z, x, [=](double c, Int d) { return fma(c - origin[d], scale, offset); });
}

KERNEL mapPoints(Int n, Int dim, double *__restrict__ z, const double *__restrict__ x, Int op) {
    mapCoordinates(n, dim, z, x, [=](double c, Int) { return applyUnary(Op(op), c); });
}

KERNEL clampPoints(Int n, Int dim, double *__restrict__ z, const double *__restrict__ x, double lower,
                   double upper) {
    mapCoordinates(n, dim, z, x, [=](double c, Int) { return minimum(maximum(c, lower), upper); });
}

// Adding zero turns -0 into 0, as the sum of the two cases does in Go.
KERNEL roundPoints(Int n, Int dim, double *__restrict__ z, const double *__restrict__ x, const double *centre) {
    mapCoordinates(n, dim, z, x,
                   [=](double c, Int d) { return (fabs(c - centre[d]) < 0.5 ? c : round(c + c) * 0.5) + 0.0; });
}

KERNEL addPoints(Int n, Int dim, double *__restrict__ z, const double *__restrict__ x, const double *y) {
    mapCoordinates(n, dim, z, x, [=](double c, Int d) { return c + column(y, threadNumber(), dim)[d]; });
}

constexpr int PANEL_WIDTH = 8; // spec.PanelWidth

// Multiplies by a matrix, with a thread for each panel of each particle.
KERNEL rotatePoints(Int items, Int dim, double *__restrict__ z, const double *__restrict__ x, Int n,
                    const double *__restrict__ panels) {
    Int item = threadNumber();
    if (item >= items) return;
    Int i = item % n, first = item / n * PANEL_WIDTH;
    const double *entries = panels + first * dim;

    double sums[PANEL_WIDTH] = {};
    for (Int row = 0; row < dim; row++, entries += PANEL_WIDTH) {
        double c = column(x, i, dim)[row];
        for (int k = 0; k < PANEL_WIDTH; k++) sums[k] = fma(c, entries[k], sums[k]);
    }
    for (int k = 0; k < PANEL_WIDTH; k++) {
        if (first + k < dim) column(z, i, dim)[first + k] = sums[k];
    }
}

// A Mapping is laid out like the mapping in plan.go.
struct Mapping {
    Int dim, op;
    double lower, upper;
    Int firstKey, endKey;

    INLINE double decode(double c, const double *keys, const double *values) const {
        for (Int k = firstKey; k < endKey; k++) {
            if (keys[k] == c) return values[k];
        }
        return minimum(maximum(applyUnary(Op(op), c), lower), upper) + 0.0;
    }
};

// Turns positions into the points that the objective sees.
KERNEL decodePoints(Int n, Int dim, double *__restrict__ z, const double *__restrict__ x, const Mapping *mappings,
                    Int count, const double *keys, const double *values) {
    Int i = threadNumber();
    if (i >= n) return;
    auto point = column(z, i, dim);
    for (Int d = 0; d < dim; d++) point[d] = column(x, i, dim)[d];
    for (Int k = 0; k < count; k++) {
        Mapping m = mappings[k];
        point[m.dim] = m.decode(point[m.dim], keys, values);
    }
}
