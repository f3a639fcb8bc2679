//go:build !purego

package kernel

import "github.com/starling-pso/starling/internal/isa"

// interpret runs a program from a half group on, and returns the half at which it
// stopped. It is called directly so that its arguments can stay on the stack.
func (b Backend) interpret(code []instruction, banks *[bankCount]bank, half, tiles int) int {
	switch b.instructionSet {
	case isa.AVX2:
		return interpretAVX2(code, banks, half, tiles)
	case isa.AVX512:
		return interpretAVX512(code, banks, half, tiles)
	}
	return half
}

//go:noescape
func interpretAVX2(code []instruction, banks *[bankCount]bank, half, tiles int) int

//go:noescape
func interpretAVX512(code []instruction, banks *[bankCount]bank, half, tiles int) int
