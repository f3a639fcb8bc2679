package kernel

import (
	"math"
	"unsafe"
)

// Lanes is the number of particles that a tile holds side by side. A row of a
// tile is one cache line.
const Lanes = 8

// Padded rounds a number of particles up to whole tiles.
func Padded(particles int) int {
	return (particles + Lanes - 1) &^ (Lanes - 1)
}

// A Matrix holds one point per particle as a sequence of tiles. A tile has one
// row of [Lanes] values for each dimension, so a vector register spans
// particles and no objective needs a horizontal sum.
//
// The last tile may end in padding, which kernels compute on like any other
// lane. A Matrix is a view, like a slice: copies share their storage.
type Matrix struct {
	data []float64

	// Short integers keep a Matrix within four words, which the compiler passes
	// in registers and not through memory.
	n, rows int32
}

// NewMatrix returns a matrix of zeros.
func NewMatrix(particles, dim int) Matrix {
	return MatrixOf(aligned[float64](Padded(particles)*dim), particles, dim)
}

// MatrixOf views data, which is laid out as by [Matrix.Data], as a matrix.
func MatrixOf(data []float64, particles, dim int) Matrix {
	require(len(data) == Padded(particles)*dim, "data does not fill whole tiles")
	require(uint(particles|dim) <= math.MaxInt32-Lanes, "a matrix is too large")
	return Matrix{data, int32(particles), int32(dim)}
}

// Len returns the number of particles, without the padding.
func (m Matrix) Len() int { return int(m.n) }

// Dim returns the number of coordinates of each particle.
func (m Matrix) Dim() int { return int(m.rows) }

// Data returns the storage itself, tile after tile, with the padding.
func (m Matrix) Data() []float64 { return m.data }

// At returns coordinate d of particle i, which may be padding. Like a slice, it
// panics if either is out of range.
func (m Matrix) At(i, d int) float64 {
	// Unchecked, d would reach into another tile, and a vast i would overflow.
	// Slicing reads nothing that another thread may write, and a helper for it would
	// cost callers their inlining.
	_, _ = m.data[d:m.rows-1], m.data[i:]
	return m.data[m.offset(i)+d*Lanes]
}

// Set changes coordinate d of particle i. It panics where [Matrix.At] does.
func (m Matrix) Set(i, d int, value float64) {
	_, _ = m.data[d:m.rows-1], m.data[i:]
	m.data[m.offset(i)+d*Lanes] = value
}

// Load copies particle i into point.
func (m Matrix) Load(i int, point []float64) {
	column, point := m.data[m.offset(i):], point[:m.Dim()]
	for ; len(point) > 4; column, point = column[4*Lanes:], point[4:] { // one check of bounds serves four rows
		_ = column[4*Lanes]
		point[0], point[1], point[2], point[3] = column[0], column[Lanes], column[2*Lanes], column[3*Lanes]
	}
	for d := range point {
		point[d] = column[d*Lanes]
	}
}

// Store copies point into particle i.
func (m Matrix) Store(i int, point []float64) {
	column := m.data[m.offset(i):]
	for d, x := range point[:m.Dim()] {
		column[d*Lanes] = x
	}
}

// Slice returns a view of the particles from lo up to but excluding hi.
// The view starts on a tile: lo must be a multiple of [Lanes].
func (m Matrix) Slice(lo, hi int) Matrix {
	return Matrix{m.data[tileStart(lo)*m.Dim() : Padded(hi)*m.Dim()], int32(hi - lo), m.rows}
}

func (m Matrix) offset(i int) int { return (i&^(Lanes-1))*m.Dim() + i&(Lanes-1) }

// lanes is the number of particles with the padding.
func (m Matrix) lanes() int { return Padded(m.Len()) }

// covers reports whether m has a value for every one in other.
func (m Matrix) covers(other Matrix) bool {
	return m.rows == other.rows && len(m.data) >= len(other.data)
}

func tileStart(i int) int {
	require(i&(Lanes-1) == 0, "a slice must start on a tile")
	return i
}

func require(ok bool, problem string) {
	if !ok {
		panic("kernel: " + problem)
	}
}

// aligned returns n zeros that start on a cache line, so that no row
// straddles two.
func aligned[T float64 | uint64](n int) []T {
	storage := make([]T, n+Lanes)
	start := unsafe.Pointer(&storage[0])
	preferHugePages(unsafe.Slice((*byte)(start), n*8))
	skip := int(-uintptr(start) / 8 % Lanes)
	return storage[skip : skip+n : skip+n]
}
