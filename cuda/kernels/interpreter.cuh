// The interpreter of programs that are too long to compile: kernel/program.go.
// The threads of a warp run the same instruction, so its branches do not diverge.
#pragma once

#include "op.cuh"

// Source and Instruction are laid out like their namesakes in program.go.
enum class Source : int { Variable, Datum, Constant, Scratch, Output };

struct Instruction {
    Op op;
    Source source;
    Int row;
};

// A Machine is a program, and scratch in which each thread's rows are a stride apart. It is
// filled in by interpret in program.go, in this order.
struct Machine {
    const Instruction *code;
    Int length;
    const double *constants;
    double *scratch;
    Int stride;

    INLINE double run(Column<const double> variables, Column<const double> data) const {
        double x = 0, output = 0;
        for (Int k = 0; k < length; k++) {
            Instruction in = code[k];
            if (isUnary(in.op)) {
                x = applyUnary(in.op, x);
            } else if (in.op != Op::Store) {
                x = applyBinary(in.op, x, operand(in, variables, data, output));
            } else if (in.source == Source::Scratch) {
                scratch[in.row * stride + threadNumber()] = x;
            } else {
                output = x;
            }
        }
        return output;
    }

    INLINE double operand(Instruction in, Column<const double> variables, Column<const double> data,
                          double output) const {
        switch (in.source) {
        case Source::Variable: return variables[in.row];
        case Source::Datum: return data[in.row];
        case Source::Constant: return constants[in.row];
        case Source::Scratch: return scratch[in.row * stride + threadNumber()];
        default: return output;
        }
    }
};
