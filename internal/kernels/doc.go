// Package kernels is the home of the vector kernels that package kernel does not export.
// Each package below it has the same parts:
//
//   - a struct of functions, with the portable Go ones, which are the specification;
//   - assembly that is written once, over the macros of kernel/simd_amd64.h;
//   - assembly_ARCH.go, whose isa.Table lists the functions of each instruction set;
//   - tests that hold every back end to the portable bits, between guard pages.
//
// A new kernel also gets a line in bench/internal/catalogue.
package kernels
