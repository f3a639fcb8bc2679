// The QR factors of a fit's Jacobian: internal/kernels/qr/reduce.go, which explains the method.
// All the threads of a block work on one matrix, and take the same branches.
#pragma once

#include "common.cuh"

constexpr int MOST_COLUMNS = 64; // mostFactorColumns in fit.go

// Tiles are a matrix with a lane for each row.
struct Tiles {
    double *entries;
    int height, width;

    INLINE double &operator()(int row, int k) const { return column(entries, row, width)[k]; }
};

// Finds the products of column j with itself and each that follows.
INLINE void multiply(double *products, Tiles block, int j) {
    __shared__ double lanes[MOST_COLUMNS * LANES];
    ROLLED for (int item = j * LANES + threadIdx.x; item < block.width * LANES; item += BLOCK_THREADS) {
        double sum = 0;
        for (int row = item % LANES; row < block.height; row += LANES) sum = fma(block(row, j), block(row, item / LANES), sum);
        lanes[item] = sum;
    }
    __syncthreads();
    int k = j + threadIdx.x;
    if (k < block.width) products[k] = addLanes(&lanes[k * LANES]);
    __syncthreads();
}

INLINE bool overflows(const double *products, int j, int width) {
    ROLLED for (int k = j; k < width; k++) {
        if (!isFinite(products[k])) return true;
    }
    return false;
}

INLINE void zeroNonFinite(Tiles block) {
    ROLLED for (int at = threadIdx.x; at < block.height * block.width; at += BLOCK_THREADS) {
        if (!isFinite(block.entries[at])) block.entries[at] = 0;
    }
    __syncthreads();
}

// Divides column j by its largest magnitude, which it returns. It is rare, so each thread
// finds that for itself.
INLINE double normalize(Tiles block, int j) {
    double largest = 0;
    ROLLED for (int row = 0; row < block.height; row++) largest = greater(fabs(block(row, j)), largest);
    __syncthreads();
    ROLLED for (int row = threadIdx.x; row < block.height && largest > 0; row += BLOCK_THREADS) block(row, j) /= largest;
    __syncthreads();
    return largest;
}

// qr.Norm of two numbers.
INLINE double norm(double a, double b) {
    double squared = addSquare(a * a, b), largest = maximum(fabs(a), fabs(b));
    if (squared > 1e-280 && squared < 1e280) return sqrt(squared);
    return largest == 0 ? 0 : largest * sqrt(addSquare(addSquare(0, a / largest), b / largest));
}

// Folds column j of the block into the factor, whose diagonal has been top until now.
INLINE void reflect(Tiles factor, Tiles block, int j, double top, const double *products, double unit) {
    __shared__ double multiples[MOST_COLUMNS];
    int own = j + threadIdx.x;
    if (own < block.width) {
        double diagonal = -copysign(norm(top, unit * sqrt(products[j])), top), before = factor(j, own);
        double reflected = fma(top / diagonal, before, unit / diagonal * products[own]);
        factor(j, own) = own == j ? diagonal : reflected;
        multiples[own] = (reflected - before) * (unit / (top - diagonal));
    }
    __syncthreads();
    ROLLED for (int row = threadIdx.x; row < block.height; row += BLOCK_THREADS) {
        ROLLED for (int k = j + 1; k < block.width; k++) block(row, k) = fma(multiples[k], block(row, j), block(row, k));
    }
    __syncthreads();
}

INLINE void absorb(Tiles factor, Tiles block) {
    constexpr double TINY = 0x1p-200, HUGE_SQUARE = 0x1p200;
    __shared__ double products[MOST_COLUMNS];
    ROLLED for (int j = 0; j < block.width; j++) {
        double top = factor(j, j), unit = 1;
        multiply(products, block, j);
        if (j == 0 && overflows(products, j, block.width)) zeroNonFinite(block), multiply(products, block, j);

        double squared = products[j];
        if (squared < TINY && fabs(top) > 0x1p-40) continue;
        if (squared < TINY || squared > HUGE_SQUARE || overflows(products, j, block.width)) {
            unit = normalize(block, j);
            if (unit == 0) continue;
            multiply(products, block, j);
        }
        reflect(factor, block, j, top, products, unit);
    }
}

// Finds the factor of each span of a table, with a block for each. The compiled program gives
// a row of the Jacobian. scratch has FIT_BLOCK rows for each block.
KERNEL factorSpans(Int, Int width, double *factors, double *scratch, const double *point, const double *table, Int rows,
                   Int columns, Int firstSpan, Word *memory) {
    auto padded = [](Int n) { return int((n + LANES - 1) / LANES * LANES); };
    Int first = (firstSpan + blockIdx.x) * FIT_SPAN;
    Tiles factor = {factors + blockIdx.x * padded(width) * width, padded(width), int(width)};
    ROLLED for (int at = threadIdx.x; at < factor.height * width; at += BLOCK_THREADS) factor.entries[at] = 0;

    ROLLED for (Int lo = first; lo < lesser(first + FIT_SPAN, rows); lo += FIT_BLOCK) {
        Tiles block = {scratch + blockIdx.x * FIT_BLOCK * width, padded(lesser(FIT_BLOCK, rows - lo)), int(width)};
        ROLLED for (int row = threadIdx.x; row < block.height; row += BLOCK_THREADS) {
            if (lo + row < rows) compiledProgram(column(table, lo + row, columns).first, &block(row, 0), point, memory);
            ROLLED for (int k = 0; lo + row >= rows && k < width; k++) block(row, k) = 0;
        }
        __syncthreads();
        absorb(factor, block);
    }
}
