package compiler_test

import (
	"math"
	"testing"

	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/testkit"
)

// checkOnEachTarget compares the machine code of a function of two words with what it should give.
func checkOnEachTarget(t *testing.T, points [][]float64, build func(b *ir.Builder, x, y ir.Value) ir.Value, check func(x []float64, got float64) bool) {
	t.Helper()
	dim := len(points[0])
	b := ir.NewBuilder([]ir.Array{{Kind: ir.Input, Type: ir.Float64, Len: dim, Stride: dim}, {Kind: ir.Output, Type: ir.Float64, Len: 1, Stride: 1}})
	b.Store(1, b.Int(0), build(b, b.Load(0, b.Int(0)), b.Load(0, b.Int(1))))
	for _, set := range vectorSets() {
		for _, settings := range []compiler.Settings{{Set: set}, {Set: set, Tiles: 1, Calls: true}} {
			got := make([]float64, wholeTiles(len(points)))
			if _, err := compiler.RunnerWith(&b.Program, settings).Run(t.Context(), len(points), tiled(points), got); err != nil {
				t.Fatal(err)
			}
			for i, x := range points {
				if !check(x, got[i]) {
					t.Fatalf("%+v: the words %#x and %#x give %#x from\n%v", settings, ir.Word(x[0]), ir.Word(x[1]), ir.Word(got[i]), &b.Program)
				}
			}
		}
	}
}

func TestElementaryFunctionsGiveTheBitsOfTheirGo(t *testing.T) {
	t.Parallel()
	points := append(pointsOfAllSizes(2), randomPoints(testkit.Random(), 300, 4, 1e18, 0)...)
	for op := ir.Round; op < ir.OpCount; op++ {
		if op.Rare() { // which the others reach
			continue
		}
		t.Run(op.String(), func(t *testing.T) {
			t.Parallel()
			checkOnEachTarget(t, points, func(b *ir.Builder, x, y ir.Value) ir.Value { return b.Of(op, x, y) },
				func(x []float64, got float64) bool {
					return outcome{value: got}.same(outcome{value: op.Of(x[0], x[1])})
				})
		})
	}
}

// edgyWords returns the words around each power of two, and their negatives.
func edgyWords() (words []uint64) {
	for _, negate := range []uint64{1, math.MaxUint64} {
		for bit := range 64 {
			for _, near := range []uint64{1<<bit - 1, 1 << bit, 1<<bit + 1, 3 << bit, 1 << bit / 7 * 7} {
				words = append(words, negate*near)
			}
		}
	}
	return words
}

func TestIntegersAreExactAtEverySize(t *testing.T) {
	t.Parallel()
	words := edgyWords()
	for _, op := range []ir.Op{ir.Div, ir.Rem, ir.Mul} {
		for i := 0; i < len(words); i += 3 {
			y := words[i]
			var points [][]float64
			for _, x := range words {
				points = append(points, []float64{ir.Float(x), ir.Float(y)})
			}
			check := func(x []float64, got float64) bool { return ir.Word(got) == ir.Eval(op, ir.Int, ir.Word(x[0]), y, 0) }
			for _, constant := range []bool{false, true} {
				checkOnEachTarget(t, points, func(b *ir.Builder, x, variable ir.Value) ir.Value {
					operand := b.Do(ir.Bits, variable)
					if constant {
						operand = b.Const(ir.Int, y)
					}
					return b.Do(ir.FromBits, b.Do(op, b.Do(ir.Bits, x), operand))
				}, check)
			}
		}
	}
}

func TestConversionsAreExactAtEverySize(t *testing.T) {
	t.Parallel()
	points := pointsOfAllSizes(1)
	for _, word := range edgyWords() {
		points = append(points, []float64{ir.Float(word), 0, 0, 0}, []float64{float64(int64(word)) + 0.5, 0, 0, 0})
	}
	checkOnEachTarget(t, points, func(b *ir.Builder, x, _ ir.Value) ir.Value { return b.Do(ir.ToFloat, b.Do(ir.Bits, x)) },
		func(x []float64, got float64) bool { return got == float64(int64(ir.Word(x[0]))) })
	checkOnEachTarget(t, points, func(b *ir.Builder, x, _ ir.Value) ir.Value { return b.Do(ir.FromBits, b.Do(ir.ToInt, x)) },
		func(x []float64, got float64) bool {
			return ir.Word(got) == ir.Eval(ir.ToInt, ir.Float64, ir.Word(x[0]), 0, 0)
		})
}
