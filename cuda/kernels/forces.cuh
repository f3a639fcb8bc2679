// The forces between particles and between swarms: swarm/internal/move/forces.go, and the
// Puller of internal/kernels/tiles.
#pragma once

#include "common.cuh"

INLINE double squaredDistance(Column<const double> from, Column<const double> to, const double *scales, Int dim) {
    double sum = 0;
    for (Int d = 0; d < dim; d++) sum = addSquare(sum, (to[d] - from[d]) * scales[d]);
    return sum;
}

// Finds the pull on each body of those at the offsets from it, within its group of size.
KERNEL accelerate(Int n, Int dim, double *__restrict__ accelerations, const double *__restrict__ bodies, Int size,
                  const double *masses, const Int *offsets, Int partners, const double *scales, double strength,
                  double repel, Int literal) {
    Int i = threadNumber();
    if (i >= n) return;
    Int lo = i / size * size, members = lesser(size, n - lo);
    partners = lesser(partners, members - 1);
    auto partner = [=](Int k) { return lo + (i - lo + offsets[k]) % members; };
    auto own = column(bodies, i, dim);

    double spread = 0, total = masses[i];
    for (Int k = 0; k < partners; k++) {
        spread += squaredDistance(own, column(bodies, partner(k), dim), scales, dim);
        total += masses[partner(k)];
    }
    spread /= double(partners);

    auto sum = column(accelerations, i, dim);
    for (Int d = 0; d < dim; d++) sum[d] = 0;
    for (Int k = 0; k < partners; k++) {
        // Measuring again spares each thread an array of up to 1,024 distances.
        auto other = column(bodies, partner(k), dim);
        double distance = squaredDistance(own, other, scales, dim), weight = strength * masses[partner(k)];
        double pull = literal ? weight / distance : weight / total * (spread / (distance + spread));
        if (distance < repel * repel) pull = -pull;
        if (!isFinite(pull)) continue; // coincident bodies have no pull
        for (Int d = 0; d < dim; d++) sum[d] = fma(pull, other[d] - own[d], sum[d]);
    }
}

// Finds the swarms' mean positions, with a thread for each coordinate of each.
KERNEL findCentres(Int coordinates, Int dim, double *centres, const double *positions, Int n, Int size) {
    Int item = threadNumber();
    if (item >= coordinates) return;
    Int swarm = item / dim, d = item % dim, lo = swarm * size, hi = lesser(lo + size, n);
    double centre = 0, share = 1 / double(hi - lo);
    for (Int i = lo; i < hi; i++) centre = fma(column(positions, i, dim)[d], share, centre);
    column(centres, swarm, dim)[d] = centre;
}

// Adds each swarm's acceleration to that of its particles.
KERNEL shareAcceleration(Int n, Int dim, double *__restrict__ ofParticles, const double *__restrict__ ofSwarms,
                         Int size) {
    Int i = threadNumber();
    if (i >= n) return;
    auto shared = column(ofSwarms, i / size, dim);
    for (Int d = 0; d < dim; d++) column(ofParticles, i, dim)[d] += shared[d];
}
