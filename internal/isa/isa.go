// Package isa names the instruction sets that kernels are written for.
package isa

// A Set is an instruction set. Later ones are preferred.
type Set uint8

// The instruction sets.
const (
	Portable Set = iota // plain Go
	AVX2                // with FMA
	AVX512              // F and DQ
	count
)

// String returns the name that users know the set by.
func (s Set) String() string {
	return [count]string{Portable: "portable", AVX2: "avx2", AVX512: "avx512"}[s]
}

// A Backend is a Set or a kernel.Backend, which embeds one without exporting it.
type Backend interface{ set() Set }

func (s Set) set() Set { return s }

// Of returns the instruction set of a back end.
func Of[B Backend](backend B) Set { return backend.set() }

// Each has a value for each instruction set.
type Each[T any] [count]T

// A Table holds a package's kernels for each instruction set of this build.
type Table[Kernels any] [count]*Kernels

// For returns the kernels of an instruction set. A missing entry is a fault of the table,
// and causes a panic: to fall back on portable Go, a table must say so.
func (t *Table[Kernels]) For(s Set) *Kernels {
	if t[s] == nil {
		panic("isa: a table has no kernels for " + s.String())
	}
	return t[s]
}
