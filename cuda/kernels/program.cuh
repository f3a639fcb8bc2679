// The interpreter of formulas and fits: kernel/program.go and fitness/formula/fit.go.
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

// A Machine is a program and one thread's scratch, whose rows are a stride apart.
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
                scratch[in.row * stride] = x;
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
        case Source::Scratch: return scratch[in.row * stride];
        default: return output;
        }
    }
};

// Evaluates a formula at n points. A thread may take several, which bounds the scratch.
KERNEL evaluateFormula(Int threads, const Instruction *code, Int length, const double *constants, double *scratch,
                       Int n, Int dim, double *values, const double *points) {
    Int thread = threadNumber();
    if (thread >= threads) return;
    Machine machine = {code, length, constants, scratch + thread, threads};
    for (Int i = thread; i < n; i += threads) values[i] = machine.run(column(points, i, dim), {});
}

constexpr Int FIT_BLOCK = 256; // blueprint.FitBlock

// Sums the squared residuals of some blocks of a table, from firstBlock on, at each of
// n points. sums has a row of n for each block.
KERNEL sumSquares(Int threads, const Instruction *code, Int length, const double *constants, double *scratch,
                  Int n, Int dim, double *sums, const double *points, const double *table, Int rows, Int columns,
                  Int firstBlock, Int blocks) {
    Int thread = threadNumber();
    if (thread >= threads) return;
    Machine machine = {code, length, constants, scratch + thread, threads};
    for (Int item = thread; item < blocks * n; item += threads) {
        auto point = column(points, item % n, dim);
        Int lo = (firstBlock + item / n) * FIT_BLOCK, hi = lesser(lo + FIT_BLOCK, rows);
        double s[LANES] = {};
        for (Int row = lo; row < hi; row++) {
            double &sum = s[row & (LANES - 1)];
            sum = addSquare(sum, machine.run(point, column(table, row, columns)));
        }
        sums[item] = s[0] + s[1] + (s[2] + s[3]) + (s[4] + s[5] + (s[6] + s[7]));
    }
}

// Adds what sumSquares found to the totals, in the order of the blocks.
KERNEL addBlocks(Int n, double *totals, const double *sums, Int firstBlock, Int blocks) {
    Int i = threadNumber();
    if (i >= n) return;
    double total = firstBlock == 0 ? 0 : totals[i];
    for (Int block = 0; block < blocks; block++) total += sums[block * n + i];
    totals[i] = total;
}
