// Threads, the layout of a matrix (kernel/matrix.go) and comparisons.
#pragma once

#define KERNEL extern "C" __global__ void
#define INLINE __device__ __forceinline__
#define ROLLED _Pragma("unroll 1")
#define UNROLLED _Pragma("unroll")

using Int = long long;
using Word = unsigned long long;

constexpr Int LANES = 8;
constexpr int BLOCK_THREADS = 128; // blockThreads in launch.go, which also spreads some launches over smaller blocks
constexpr double LARGEST = 0x1.fffffffffffffp1023;
constexpr Word ONE_BITS = 0x3ffULL << 52;
constexpr Word MANTISSA_BITS = (1ULL << 52) - 1;

// The last block may have more threads than there is work, so each kernel tests this.
INLINE Int threadNumber() { return Int(blockIdx.x) * blockDim.x + threadIdx.x; }

// A Column is one particle's values in a matrix. Neighbouring threads have
// neighbouring lanes, so a warp uses every byte of the four 64-byte rows it touches.
template <typename T> struct Column {
    T *first;
    INLINE T &operator[](Int row) const { return first[row * LANES]; }
};

template <typename T> INLINE Column<T> column(T *matrix, Int i, Int rows) {
    return {matrix + (i & ~(LANES - 1)) * rows + (i & (LANES - 1))};
}

// Tells the compiler that a pointer is to device memory, which spares each access a test.
template <typename T> INLINE T *global(T *pointer) {
    __builtin_assume(__isGlobal(pointer));
    return pointer;
}

// Four loads are on their way before the first store has to wait for one.
INLINE void copyPoint(Column<double> to, Column<double> from, Int dim) {
    Int d = 0;
    ROLLED for (; d + 4 <= dim; d += 4) {
        double c[] = {from[d], from[d + 1], from[d + 2], from[d + 3]};
        for (int k = 0; k < 4; k++) to[d + k] = c[k];
    }
    ROLLED for (; d < dim; d++) to[d] = from[d];
}

INLINE Word toBits(double x) { return Word(__double_as_longlong(x)); }
INLINE double fromBits(Word bits) { return __longlong_as_double(Int(bits)); }
INLINE double infinity() { return fromBits(0x7ffULL << 52); }
INLINE double notANumber() { return fromBits(0xfffULL << 51); }
INLINE bool isFinite(double x) { return fabs(x) <= LARGEST; }

// These return b if either is NaN or both are zero. fmin and fmax do not.
template <typename T> INLINE T lesser(T a, T b) { return a < b ? a : b; }
template <typename T> INLINE T greater(T a, T b) { return a > b ? a : b; }

// These return NaN if either is.
INLINE double minimum(double a, double b) { return a != a ? a : lesser(a, b); }
INLINE double maximum(double a, double b) { return a != a ? a : greater(a, b); }

INLINE double addSquare(double sum, double x) { return fma(x, x, sum); }

// The order in which every kernel adds the sums of a tile's lanes.
INLINE double addLanes(const double *s) { return s[0] + s[1] + (s[2] + s[3]) + (s[4] + s[5] + (s[6] + s[7])); }

// The coefficients run from the highest power down.
template <typename... Doubles> INLINE double horner(double x, double sum, Doubles... coefficients) {
    ((sum = fma(sum, x, coefficients)), ...);
    return sum;
}

// Adding this rounds a number to an integer, which then stands in the low bits of the sum.
constexpr double ROUNDING_SHIFT = 0x1.8p52;

constexpr Int FIT_BLOCK = 256, FIT_SPAN = 4096; // as in package spec
