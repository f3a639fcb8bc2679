// The values of formulas and fits: fitness/formula. Whoever includes this has defined a
// Machine, which either interprets a program or calls a compiled one.
#pragma once

#include "common.cuh"

// Evaluates a formula at n points. A thread may take several, which bounds the scratch.
KERNEL evaluateFormula(Int threads, const Machine *__restrict__ machine, Int n, Int dim, double *values, const double *points) {
    if (threadNumber() >= threads) return;
    ROLLED for (Int i = threadNumber(); i < n; i += threads) values[i] = machine->run(column(points, i, dim), {});
}

// Sums the squared residuals of some blocks of a table, from firstBlock on, at each of n
// points. sums has a row of n for each block. Eight threads share each sum, as the lanes
// of a vector do, and the threads fill whole blocks.
KERNEL sumSquares(Int threads, const Machine *__restrict__ machine, Int n, Int dim, double *sums, const double *points,
                  const double *table, Int rows, Int columns, Int firstBlock, Int blocks) {
    __shared__ double lanes[BLOCK_THREADS];
    Int lane = threadIdx.x % LANES, items = blocks * n;
    ROLLED for (Int first = Int(blockIdx.x) * BLOCK_THREADS; first < items * LANES; first += threads) {
        Int item = (first + threadIdx.x) / LANES;
        Int lo = (firstBlock + item / n) * FIT_BLOCK, hi = item < items ? lesser(lo + FIT_BLOCK, rows) : 0;
        auto point = column(points, item % n, dim);
        double sum = 0;
        ROLLED for (Int row = lo + lane; row < hi; row += LANES) {
            sum = addSquare(sum, machine->run(point, column(table, row, columns)));
        }
        lanes[threadIdx.x] = sum;
        __syncthreads();
        if (lane == 0 && item < items) sums[item] = addLanes(&lanes[threadIdx.x]);
        __syncthreads();
    }
}

// Adds what sumSquares found to the totals, in the order of the blocks.
KERNEL addBlocks(Int n, double *__restrict__ totals, const double *__restrict__ sums, Int firstBlock, Int blocks) {
    Int i = threadNumber();
    if (i >= n) return;
    double total = firstBlock == 0 ? 0 : totals[i];
#pragma unroll 16
    for (Int block = 0; block < blocks; block++) total += sums[block * n + i];
    totals[i] = total;
}
