// The kernel that moves a particle and evaluates a test function as the coordinates go by. The
// rules in kernels.cu hold here too.
//
// One copy serves every function. fused.go writes a run's choices into the PTX, and the driver's
// compiler then drops the code of all the others.

#include "forms.cuh"
#include "keep.cuh"
#include "move.cuh"

#define CHOICE(name) [] { int chosen; asm("mov.u32 %0, 0; // choice: " name : "=r"(chosen)); return chosen; }()

// It takes a step with no push and no dispersal. It can keep too, if no particle reads another's
// best. The arguments from dim on repeat parts of the Swarm and the Term, which spares registers.
KERNEL advanceTerm(Int n, SWARM, double inertia, const int *leaders, Int keeps, const Term *__restrict__ given, Int dim,
                   double *positions, double *velocities, const double *bests, const Limit *__restrict__ limits, double cognitive,
                   double social, const double *__restrict__ origin) {
    Int i = threadNumber();
    double score = infinity();
    if (i < n) {
        Term term = *given;
        term.form = Form(CHOICE("form")), term.origin = origin, term.shifts = CHOICE("shifts"), term.clamps = CHOICE("clamps");
        Motion m{dim, positions, velocities, bests, limits, cognitive, social, Boundary(CHOICE("boundary")), CHOICE("sparse") != 0};
        Series series(&term);
        bool stands = moveParticle(s, n, i, Step{inertia, nullptr, leaders}, m, [&](Int d, double x) { series.add(d, x); });
        double value = stands ? series.value(dim) : valueAt(&term, column<const double>(positions, i, dim), dim);
        s->values[i] = value, score = scoreOf(value, s->sign);
    }
    if (keeps) keepAndRank(s, n, score);
}
