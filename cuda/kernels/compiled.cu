// The kernels of a formula, a model or a source that is compiled at run time. program.go takes their
// PTX, and adds the definition of compiledProgram. The rules in kernels.cu hold here too.

#include "keep.cuh"
#include "move.cuh"

// Package ptx describes it.
extern "C" __device__ double compiledProgram(const double *inputs, double *results, const double *parameters, Word *memory);

#include "factor.cuh"
#include "program.cuh"

// Moves and evaluates one particle with each thread, and keeps it if it is told to.
KERNEL advanceFormula(Int n, SWARM, STEP, Int keeps, Word *memory) {
    Int i = threadNumber();
    double score = infinity();
    if (i < n) {
        moveParticle(s, n, i, STEP_VALUES, motionOf(s));
        double value = compiledProgram(column(s->positions, i, s->dim).first, nullptr, nullptr, memory);
        s->values[i] = value, score = scoreOf(value, s->sign);
    }
    if (keeps) keepAndRank(s, n, score);
}
