// The test functions before any shift or rotation: fitness/forms.go.
#pragma once

#include "exp.cuh"
#include "trig.cuh"

// The order is that of blueprint.Form.
enum class Form : Int {
    Sphere, Rosenbrock, RosenbrockPaired, Quadric, Ackley, Griewank, Rastrigin, Schwefel, PenalizedP8,
    PenalizedP16, Schaffer, Elliptic, Weierstrass, GriewankRosenbrock, ExpandedSchaffer, LargestMagnitude,
};

// A Point is a particle's coordinates less an origin.
struct Point {
    Column<const double> coordinates;
    const double *origin;
    Int dim;

    INLINE double operator[](Int d) const { return coordinates[d] - origin[d]; }
};

INLINE double sphere(Point x) {
    double sum = 0;
    for (Int d = 0; d < x.dim; d++) sum = addSquare(sum, x[d]);
    return sum;
}

INLINE double elliptic(Point x, const double *weights) {
    double sum = 0;
    for (Int d = 0; d < x.dim; d++) sum = fma(x[d] * x[d], weights[d], sum);
    return sum;
}

INLINE double quadric(Point x) {
    double sum = 0, prefix = 0;
    for (Int d = 0; d < x.dim; d++) {
        prefix += x[d];
        sum = addSquare(sum, prefix);
    }
    return sum;
}

INLINE double largestMagnitude(Point x) {
    double largest = 0;
    for (Int d = 0; d < x.dim; d++) largest = maximum(largest, fabs(x[d]));
    return largest;
}

INLINE double valley(double u, double v) {
    double across = fma(u, u, -v), along = u - 1;
    return fma(across * across, 100.0, along * along);
}

INLINE double rosenbrock(Point x, Int stride) {
    double sum = 0;
    for (Int d = 1; d < x.dim; d += stride) sum += valley(x[d - 1], x[d]);
    return sum;
}

struct SquaresAndSines {
    double squares, sines;
};

INLINE SquaresAndSines squaresAndSines(Point x) {
    SquaresAndSines sums = {0, 0};
    for (Int d = 0; d < x.dim; d++) sums = {addSquare(sums.squares, x[d]), addSquare(sums.sines, sinePi(x[d]))};
    return sums;
}

INLINE double rastrigin(Point x) {
    auto [squares, sines] = squaresAndSines(x);
    return fma(sines, 20.0, squares);
}

INLINE double ackley(Point x) {
    constexpr double E = 2.71828182845904523536;
    auto [squares, sines] = squaresAndSines(x);
    double funnel = 1 - exponential(-0.2 * sqrt(squares / double(x.dim)));
    double ripples = 1 - exponential(-2 * (sines / double(x.dim)));
    return fma(funnel, 20.0, ripples * E);
}

INLINE double griewank(Point x, const double *weights) {
    double squares = 0, product = 1;
    for (Int d = 0; d < x.dim; d++) {
        squares = addSquare(squares, x[d]);
        product *= cosine(x[d] * weights[d]);
    }
    return fma(squares, 1.0 / 4000, 1 - product);
}

INLINE double schwefel(Point x) {
    constexpr double PEAK = 418.9828872724337;
    double sum = 0;
    for (Int d = 0; d < x.dim; d++) sum += fma(-x[d], sine(sqrt(fabs(x[d]))), PEAK);
    return sum;
}

// The sums that the two penalised functions share.
struct Penalised {
    double squares = 0, sines = 0, penalty = 0, previous = 1;

    INLINE void addSine(double halfTurns) {
        double s = sinePi(halfTurns);
        sines = fma(s * s, previous, sines);
    }

    INLINE void add(double t, double halfTurns, double beyondEdge) {
        addSine(halfTurns);
        previous = t * t;
        squares += previous;
        double excess = maximum(beyondEdge, 0);
        penalty = addSquare(penalty, excess * excess);
    }
};

INLINE double penalizedP8(Point x) {
    constexpr double PI = 3.14159265358979323846;
    Penalised sums;
    for (Int d = 0; d < x.dim; d++) {
        double t = (x[d] + 1) * 0.25;
        sums.add(t, t, fabs(x[d]) - 10);
    }
    return fma(sums.penalty, 100.0, fma(sums.sines, 10.0, sums.squares) * PI / double(x.dim));
}

INLINE double penalizedP16(Point x) {
    Penalised sums;
    double t = 0;
    for (Int d = 0; d < x.dim; d++) {
        t = x[d] - 1;
        sums.add(t, 3 * t, fabs(x[d]) - 5);
    }
    sums.addSine(t + t);
    return fma(sums.penalty, 100.0, (sums.squares + sums.sines) * 0.1);
}

// Schaffer's F6 of a squared distance from the origin.
INLINE double rings(double q) {
    double damping = fma(q, 0.001, 1.0);
    return addSquare(-0.5, sine(sqrt(q))) / (damping * damping) + 0.5;
}

INLINE double expandedSchaffer(Point x) {
    double sum = 0, u = x[x.dim - 1];
    for (Int d = 0; d < x.dim; d++) {
        sum += rings(addSquare(u * u, x[d]));
        u = x[d];
    }
    return sum;
}

INLINE double griewankRosenbrock(Point x) {
    double sum = 0, u = x[x.dim - 1];
    for (Int d = 0; d < x.dim; d++) {
        double t = valley(u, x[d]);
        sum += fma(t * t, 1.0 / 4000, 1 - cosine(t));
        u = x[d];
    }
    return sum;
}

INLINE double weierstrass(Point x) {
    constexpr int TERMS = 21;
    double sum = 0;
    for (Int d = 0; d < x.dim; d++) {
        double t = x[d], amplitude = 2;
        for (int k = 0; k < TERMS; k++, t *= 3, amplitude *= 0.5) {
            double s = sinePi(t);
            sum = fma(s * s, amplitude, sum);
        }
    }
    return sum;
}

INLINE double formAt(Form form, Point x, const double *weights) {
    switch (form) {
    case Form::Sphere: return sphere(x);
    case Form::Rosenbrock: return rosenbrock(x, 1);
    case Form::RosenbrockPaired: return rosenbrock(x, 2);
    case Form::Quadric: return quadric(x);
    case Form::Ackley: return ackley(x);
    case Form::Griewank: return griewank(x, weights);
    case Form::Rastrigin: return rastrigin(x);
    case Form::Schwefel: return schwefel(x);
    case Form::PenalizedP8: return penalizedP8(x);
    case Form::PenalizedP16: return penalizedP16(x);
    case Form::Schaffer: return rings(sphere(x));
    case Form::Elliptic: return elliptic(x, weights);
    case Form::Weierstrass: return weierstrass(x);
    case Form::GriewankRosenbrock: return griewankRosenbrock(x);
    case Form::ExpandedSchaffer: return expandedSchaffer(x);
    case Form::LargestMagnitude: return largestMagnitude(x);
    }
    return notANumber();
}

// Evaluates a form at one point with each thread. All take the same branch.
KERNEL evaluateForm(Int n, Int dim, double *values, const double *points, Form form, const double *origin,
                    const double *weights) {
    Int i = threadNumber();
    if (i < n) values[i] = formAt(form, {column(points, i, dim), origin, dim}, weights);
}
