// The values of compiled programs: fitness/formula and fitness/source.
#pragma once

#include "common.cuh"

// Evaluates one point with each thread.
KERNEL evaluateFormula(Int n, Word *memory, Int dim, double *values, const double *points) {
    Int i = threadNumber();
    if (i < n) values[i] = compiledProgram(column(points, i, dim).first, nullptr, nullptr, memory);
}

// Runs one task with each thread: swarm/many.
KERNEL runTasks(Int n, Word *memory, const double *inputs, Int inputRows, double *results, Int resultRows) {
    Int i = threadNumber();
    if (i < n) compiledProgram(column(inputs, i, inputRows).first, column(results, i, resultRows).first, nullptr, memory);
}

// Sums the squared residuals of some blocks of a table, from firstBlock on, at each of n
// points. sums has a row of n for each block. Eight threads share each sum, as the lanes
// of a vector do, and the threads fill whole blocks.
KERNEL sumSquares(Int, Word *memory, Int n, Int dim, double *sums, const double *points,
                  const double *table, Int rows, Int columns, Int firstBlock, Int blocks) {
    __shared__ double lanes[BLOCK_THREADS];
    Int lane = threadIdx.x % LANES, item = threadNumber() / LANES, items = blocks * n;
    Int lo = (firstBlock + item / n) * FIT_BLOCK, hi = item < items ? lesser(lo + FIT_BLOCK, rows) : 0;
    auto point = column(points, item % n, dim);
    double sum = 0;
    ROLLED for (Int row = lo + lane; row < hi; row += LANES) {
        sum = addSquare(sum, compiledProgram(column(table, row, columns).first, nullptr, point.first, memory));
    }
    lanes[threadIdx.x] = sum;
    __syncthreads();
    if (lane == 0 && item < items) sums[item] = addLanes(&lanes[threadIdx.x]);
}
