// The operations of a formula: kernel/op.go.
#pragma once

#include "exp.cuh"
#include "trig.cuh"

// The order is that of kernel.Op.
enum class Op : int {
    Neg, Abs, Sqrt, Floor, Round, Sin, Cos, Tan, SinPi, CosPi, Atan, Tanh, Exp, Log, Log10,
    Add, Sub, Mul, Div, Pow, Min, Max, Less, LessOrEqual, Equal, NotEqual, If, Unless,
    SubFrom, DivInto, Load, Store,
};

INLINE bool isUnary(Op op) { return op < Op::Add; }

INLINE double applyUnary(Op op, double x) {
    switch (op) {
    case Op::Neg: return -x;
    case Op::Abs: return fabs(x);
    case Op::Sqrt: return sqrt(x);
    case Op::Floor: return floor(x);
    case Op::Round: return round(x);
    case Op::Sin: return sine(x);
    case Op::Cos: return cosine(x);
    case Op::Tan: return tangent(x);
    case Op::SinPi: return sinePi(x);
    case Op::CosPi: return cosinePi(x);
    case Op::Atan: return arctangent(x);
    case Op::Tanh: return hyperbolicTangent(x);
    case Op::Exp: return exponential(x);
    case Op::Log: return logarithm(x);
    case Op::Log10: return decimalLogarithm(x);
    default: return notANumber();
    }
}

INLINE double applyBinary(Op op, double x, double y) {
    switch (op) {
    case Op::Add: return x + y;
    case Op::Sub: return x - y;
    case Op::Mul: return x * y;
    case Op::Div: return x / y;
    case Op::Pow: return power(x, y);
    case Op::Min: return minimum(x, y);
    case Op::Max: return maximum(x, y);
    case Op::Less: return x < y ? 1 : 0;
    case Op::LessOrEqual: return x <= y ? 1 : 0;
    case Op::Equal: return x == y ? 1 : 0;
    case Op::NotEqual: return x != y ? 1 : 0;
    case Op::If: return x != 0 ? y : 0;
    case Op::Unless: return x == 0 ? y : 0;
    case Op::SubFrom: return y - x;
    case Op::DivInto: return y / x;
    case Op::Load: return y;
    default: return notANumber();
    }
}
