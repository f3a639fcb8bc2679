// The operations that a built-in function or a variable's scale applies to each coordinate.
#pragma once

#include "exp.cuh"
#include "trig.cuh"

// The numbers are those of kernel.Op.
enum class Op : int { Round = 4, Sin = 5, Cos = 6, Exp = 12 };

INLINE double applyUnary(Op op, double x) {
    switch (op) {
    case Op::Round: return round(x);
    case Op::Sin: return sine(x);
    case Op::Cos: return cosine(x);
    case Op::Exp: return exponential(x);
    default: return notANumber();
    }
}
