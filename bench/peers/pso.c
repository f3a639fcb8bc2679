// Ring PSO on shifted Rastrigin, as a careful C programmer would write it: one
// row per particle, and loops that gcc vectorises, with cos from the vector libm.
// It does what Starling does: a speed limit, reflection and synchronous updates.
//
// usage: pso PARTICLES DIM ITERATIONS < minimizer
// It prints the seconds that the iterations took, and the best value.

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

static const double inertia = 0.72984, pull = 0.72984 * 2.05, bound = 5.12;

// Several xoshiro256+ generators side by side, so that drawing vectorises too.
enum { LANES = 8, POOL = 1024 };
static uint64_t state[4][LANES];

static void draw(uint64_t *restrict words, size_t count) {
  for (size_t i = 0; i < count; i += LANES) {
#pragma omp simd
    for (int k = 0; k < LANES; k++) {
      uint64_t a = state[0][k], b = state[1][k], c = state[2][k] ^ a, d = state[3][k] ^ b;
      words[i + k] = a + state[3][k];
      state[0][k] = a ^ d;
      state[1][k] = b ^ c;
      state[2][k] = c ^ b << 17;
      state[3][k] = d << 45 | d >> 19;
    }
  }
}

// A pool of random words, refilled in bulk. Each serves as both r1 and r2.
static uint64_t *pool;
static size_t pool_size, pool_used;

static const uint64_t *take(size_t count) {
  if (pool_used + count > pool_size) {
    draw(pool, pool_size);
    pool_used = 0;
  }
  pool_used += count;
  return pool + pool_used - count;
}

static void *allocate(size_t bytes) {
  const size_t huge_page = 2 << 20;
  bytes = (bytes + huge_page - 1) / huge_page * huge_page;
  void *memory = aligned_alloc(huge_page, bytes);
  if (!memory) {
    perror("pso");
    exit(1);
  }
  madvise(memory, bytes, MADV_HUGEPAGE);
  return memory;
}

static double rastrigin(const double *restrict x, const double *restrict minimizer, size_t dim) {
  double sum = 10.0 * (double)dim;
  for (size_t d = 0; d < dim; d++) {
    double z = x[d] - minimizer[d];
    sum += z * z - 10 * cos(2 * M_PI * z);
  }
  return sum;
}

// fraction makes a number in [0, 1) of a word's leading bits. A cast would not vectorise without AVX-512.
static double fraction(uint64_t word) {
  union { uint64_t bits; double value; } one_to_two = {word >> 12 | 0x3ffull << 52};
  return one_to_two.value - 1;
}

static void move(double *restrict x, double *restrict v, const double *best, const double *leader, size_t dim) {
  const uint64_t *restrict words = take(dim);
  for (size_t d = 0; d < dim; d++) {
    double r1 = fraction(words[d]), r2 = fraction(words[d] << 32);
    double speed = inertia * v[d] + pull * r1 * (best[d] - x[d]) + pull * r2 * (leader[d] - x[d]);
    speed = fmax(-bound, fmin(speed, bound));
    double moved = x[d] + speed, wall = fmax(-bound, fmin(moved, bound));
    v[d] = wall == moved ? speed : -speed;
    x[d] = 2 * wall - moved;
  }
}

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  size_t n = strtoul(argv[1], NULL, 10), dim = strtoul(argv[2], NULL, 10), iterations = strtoul(argv[3], NULL, 10);
  size_t row = dim * sizeof(double);
  double *x = allocate(n * row), *v = allocate(n * row), *best = allocate(n * row), *minimizer = allocate(row);
  double *values = allocate(n * sizeof(double)), *best_values = allocate(n * sizeof(double));
  for (size_t d = 0; d < dim; d++)
    if (scanf("%lf", &minimizer[d]) != 1) return 2;

  for (int i = 0; i < 4 * LANES; i++) state[i / LANES][i % LANES] = (uint64_t)lrand48() << 33 ^ (uint64_t)lrand48();
  pool_used = pool_size = (dim / POOL + 1) * POOL;
  pool = allocate(pool_size * sizeof(uint64_t));
  for (size_t i = 0; i < n * dim; i++) {
    best[i] = x[i] = bound * (2 * drand48() - 1);
    v[i] = bound * (2 * drand48() - 1);
  }
  for (size_t i = 0; i < n; i++) best_values[i] = values[i] = rastrigin(x + i * dim, minimizer, dim);

  double start = now();
  for (size_t t = 0; t < iterations; t++) {
    for (size_t i = 0; i < n; i++) {
      size_t left = i ? i - 1 : n - 1, right = i + 1 < n ? i + 1 : 0, leader = i;
      leader = best_values[left] < best_values[leader] ? left : leader;
      leader = best_values[right] < best_values[leader] ? right : leader;
      move(x + i * dim, v + i * dim, best + i * dim, best + leader * dim, dim);
      values[i] = rastrigin(x + i * dim, minimizer, dim);
    }
    for (size_t i = 0; i < n; i++) {
      if (values[i] < best_values[i]) {
        best_values[i] = values[i];
        memcpy(best + i * dim, x + i * dim, row);
      }
    }
  }
  double seconds = now() - start, lowest = best_values[0];
  for (size_t i = 0; i < n; i++) lowest = fmin(lowest, best_values[i]);
  printf("%.9g %.9g\n", seconds, lowest);
}
