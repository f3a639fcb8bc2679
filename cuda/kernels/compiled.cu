// The kernels of a formula or a model that is compiled at run time. compile.go takes their
// PTX, and adds the definition of compiledProgram. The rules in kernels.cu hold here too.

#include "keep.cuh"
#include "move.cuh"
#include "op.cuh"

// Each pointer is the start of a Column. It returns its first output, or else stores them all.
extern "C" __device__ double compiledProgram(const double *variables, const double *data, double *outputs);

// The operations that take more than one instruction, for it to call.
#define UNARY(op) extern "C" __device__ double op##Of(double x) { return applyUnary(Op::op, x); }
#define BINARY(op) extern "C" __device__ double op##Of(double x, double y) { return applyBinary(Op::op, x, y); }
UNARY(Round) UNARY(Sin) UNARY(Cos) UNARY(Tan) UNARY(SinPi) UNARY(CosPi) UNARY(Atan) UNARY(Tanh)
UNARY(Exp) UNARY(Log) UNARY(Log10) BINARY(Pow)

// A Machine stands where the interpreter's would, and needs no memory.
struct Machine {
    INLINE double run(Column<const double> variables, Column<const double> data) const {
        return compiledProgram(variables.first, data.first, nullptr);
    }
};

#include "factor.cuh"
#include "program.cuh"

// Moves and evaluates one particle with each thread, and keeps it if it is told to.
KERNEL advanceFormula(Int n, SWARM, STEP, Int keeps) {
    Int i = threadNumber();
    double score = infinity();
    if (i < n) {
        moveParticle(s, n, i, STEP_VALUES, motionOf(s));
        double value = Machine{}.run(column<const double>(s->positions, i, s->dim), {});
        s->values[i] = value, score = scoreOf(value, s->sign);
    }
    if (keeps) keepAndRank(s, n, score);
}
