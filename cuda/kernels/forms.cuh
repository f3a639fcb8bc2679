// The test functions before any rotation: internal/kernels/forms.
#pragma once

#include "exp.cuh"
#include "trig.cuh"

// The order is that of spec.Form.
enum class Form : Int {
    Sphere, Rosenbrock, RosenbrockPaired, Quadric, Ackley, Griewank, Rastrigin, Schwefel, PenalizedP8,
    PenalizedP16, Schaffer, Elliptic, Weierstrass, GriewankRosenbrock, ExpandedSchaffer, LargestMagnitude,
};

// A Term is a form, with the steps that can be taken one coordinate at a time. It is filled
// in by describeTerm in builtin.go, in this order.
struct Term {
    Form form;
    const double *origin, *weights;
    Int shifts;
    const double *shift;
    double scale, offset;
    Int clamps;
    double lower, upper;
    double bias;

    INLINE double place(Int d, double x) const {
        if (shifts) x = fma(x - global(shift)[d], scale, offset);
        if (clamps) x = minimum(maximum(x, lower), upper);
        return x - global(origin)[d];
    }
};

INLINE double valley(double u, double v) {
    double across = fma(u, u, -v), along = u - 1;
    return fma(across * across, 100.0, along * along);
}

// Schaffer's F6 of a squared distance from the origin.
INLINE double rings(double q) {
    double damping = fma(q, 0.001, 1.0);
    return addSquare(-0.5, sine(sqrt(q))) / (damping * damping) + 0.5;
}

// A Series takes a point's coordinates in order, so that they need not be read again after
// the move. All the threads of a launch take the same branch.
struct Series {
    const Term *term;
    double sum = 0, sines = 0, penalty = 0, product = 1, previous = 0;

    INLINE explicit Series(const Term *term) : term(term) {}

    INLINE void add(Int d, double coordinate) {
        constexpr double SCHWEFEL_PEAK = 418.9828872724337;
        double x = term->place(d, coordinate);
        switch (term->form) {
        case Form::Sphere:
        case Form::Schaffer: sum = addSquare(sum, x); break;
        case Form::Elliptic: sum = fma(x * x, global(term->weights)[d], sum); break;
        case Form::LargestMagnitude: sum = maximum(sum, fabs(x)); break;
        case Form::Quadric: x += previous, sum = addSquare(sum, x); break;
        case Form::Rosenbrock: sum = d > 0 ? sum + valley(previous, x) : sum; break;
        case Form::RosenbrockPaired: sum = d & 1 ? sum + valley(previous, x) : sum; break;
        case Form::Ackley:
        case Form::Rastrigin: sum = addSquare(sum, x), sines = addSquare(sines, unsignedSinePi(x)); break;
        case Form::Griewank: sum = addSquare(sum, x), product *= cosine(x * global(term->weights)[d]); break;
        case Form::Schwefel: sum += fma(-x, sine(sqrt(fabs(x))), SCHWEFEL_PEAK); break;
        case Form::PenalizedP8: addPenalised((x + 1) * 0.25, (x + 1) * 0.25, fabs(x) - 10); break;
        case Form::PenalizedP16: addPenalised(x - 1, 3 * (x - 1), fabs(x) - 5); break;
        case Form::Weierstrass: addWaves(x); break;
        case Form::ExpandedSchaffer: sum += rings(addSquare(previous * previous, x)); break;
        case Form::GriewankRosenbrock: addRipple(valley(previous, x)); break;
        }
        previous = x;
    }

    INLINE double value(Int dim) { return formValue(double(dim)) + term->bias; }

  private:
    // In the penalised functions, product is the square that weighs the next sine.
    INLINE void addSine(double halfTurns) {
        double s = unsignedSinePi(halfTurns);
        sines = fma(s * s, product, sines);
    }

    INLINE void addPenalised(double t, double halfTurns, double beyondEdge) {
        addSine(halfTurns);
        product = t * t;
        sum += product;
        double excess = maximum(beyondEdge, 0);
        penalty = addSquare(penalty, excess * excess);
    }

    INLINE void addWaves(double t) {
        constexpr int TERMS = 21;
        double amplitude = 2;
        ROLLED for (int k = 0; k < TERMS; k++, t *= 3, amplitude *= 0.5) {
            double s = unsignedSinePi(t);
            sum = fma(s * s, amplitude, sum);
        }
    }

    INLINE void addRipple(double t) { sum += fma(t * t, 1.0 / 4000, 1 - cosine(t)); }

    INLINE double formValue(double dim) {
        constexpr double E = 2.71828182845904523536, PI = 3.14159265358979323846;
        switch (term->form) {
        case Form::Ackley: return fma(1 - exponential(-0.2 * sqrt(sum / dim)), 20.0, (1 - exponential(-2 * (sines / dim))) * E);
        case Form::Rastrigin: return fma(sines, 20.0, sum);
        case Form::Griewank: return fma(sum, 1.0 / 4000, 1 - product);
        case Form::Schaffer: return rings(sum);
        case Form::PenalizedP8: return fma(penalty, 100.0, fma(sines, 10.0, sum) * PI / dim);
        case Form::PenalizedP16: return addSine(2 * (previous - 1)), fma(penalty, 100.0, (sum + sines) * 0.1);
        default: return sum;
        }
    }
};

INLINE double valueAt(const Term *term, Column<const double> point, Int dim) {
    Series series(term);
    bool cyclic = term->form == Form::ExpandedSchaffer || term->form == Form::GriewankRosenbrock;
    if (cyclic) series.previous = term->place(dim - 1, point[dim - 1]);
    ROLLED for (Int d = 0; d < dim; d++) series.add(d, point[d]);
    return series.value(dim);
}
