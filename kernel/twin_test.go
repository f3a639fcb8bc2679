package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/testkit"
)

// A trial makes a kernel's arguments, against guard pages, and collects what
// the kernel wrote. Trials with the same shape make the same arguments.
type trial struct {
	*testing.T
	*rand.Rand
	backend      Backend
	n, dim       int
	specialShare float64
	guardAtEnd   bool
	outputs      [][]float64
}

func (t *trial) floats(n int) []float64 {
	values := make([]float64, n)
	testkit.Fill(t.Rand, values, 4, t.specialShare)
	values = testkit.Guarded(t, values, t.guardAtEnd)
	t.outputs = append(t.outputs, values) // inputs must come out unchanged too
	return values
}

func (t *trial) matrix() Matrix { return MatrixOf(t.floats(Padded(t.n)*t.dim), t.n, t.dim) }

func (t *trial) streams() Streams {
	return Streams{testkit.Guarded(t, NewStreams(t.Uint64(), 0, t.n).state, t.guardAtEnd)}
}

func (t *trial) limits() []Limit {
	limits := make([]Limit, t.dim)
	for d := range limits {
		lower := -6 * t.Float64()
		limits[d] = Limit{lower, lower + float64(t.IntN(12)), 5 * t.Float64()}
	}
	return testkit.Guarded(t, limits, t.guardAtEnd)
}

func (t *trial) picks(reach int) []int {
	picks := make([]int, Padded(t.n))
	for i := range picks {
		picks[i] = (i + t.IntN(reach+1)) % t.n
	}
	return testkit.Guarded(t, picks, t.guardAtEnd)
}

func (t *trial) record(values ...float64) { t.outputs = append(t.outputs, values) }

func (t *trial) recordStreams(s Streams) {
	for _, word := range s.state {
		t.record(float64(word>>32), float64(uint32(word)))
	}
}

func (t *trial) motion() *Motion {
	m := &Motion{
		X: t.matrix(), V: t.matrix(), Best: t.matrix(), Leader: t.matrix(),
		Streams: t.streams(), Limits: t.limits(),
		Inertia: t.Float64(), Cognitive: 2 * t.Float64(),
		Social: t.floats(Padded(t.n)), Overshoot: t.floats(Padded(t.n)),
	}
	if t.IntN(2) == 0 {
		m.Push = t.matrix()
	}
	return m
}

// matchesTwin runs a kernel on every back end over a sweep of shapes.
func matchesTwin(t *testing.T, run func(t *trial)) {
	matchesTwinAt(t, []int{1, 3, 7, 8, 9, 17, 31, 64, 101}, []int{1, 2, 5, 33}, run)
}

func matchesTwinAt(t *testing.T, sizes, dims []int, run func(t *trial)) {
	for _, n := range sizes {
		for _, dim := range dims {
			t.Run(fmt.Sprintf("%dx%d", n, dim), func(t *testing.T) {
				for round := range 8 {
					var want []float64
					for _, backend := range Backends() {
						trial := &trial{
							T: t, Rand: rand.New(rand.NewPCG(uint64(n*dim), uint64(round))),
							backend: backend, n: n, dim: dim,
							specialShare: 0.2 * float64(round/4), guardAtEnd: round%2 == 0,
						}
						run(trial)
						got := slices.Concat(trial.outputs...)
						if want == nil {
							want = got
						}
						testkit.SameBits(t, backend.String(), got, want)
					}
				}
			})
		}
	}
}

func TestUniformMatchesTwin(t *testing.T) {
	matchesTwin(t, func(t *trial) {
		streams := t.streams()
		t.backend.Uniform(t.matrix(), streams, t.limits())
		t.recordStreams(streams)
	})
}

func TestAttractMatchesTwin(t *testing.T) {
	matchesTwin(t, func(t *trial) {
		streams := t.streams()
		t.backend.Attract(t.matrix(), t.matrix(), streams, t.floats(t.dim), 1.7)
		t.recordStreams(streams)
	})
}

func TestMoveMatchesTwin(t *testing.T) {
	for rule := Reflect; rule <= Fly; rule++ {
		matchesTwin(t, func(t *trial) {
			m := t.motion()
			m.Boundary = rule
			if reach := []int{-1, 1, 9, 1000}[t.IntN(4)]; reach > 0 {
				m.Picks, m.Pool, m.Leader = t.picks(reach), t.matrix(), NewMatrix(t.n, t.dim)
			}
			t.record(float64(ir.Truth(t.backend.Move(m))))
			t.recordStreams(m.Streams)
		})
	}
}

// AVX2 cuts a tile of many rows into strips.
func TestTheUsualMoveMatchesTwinOnTallTiles(t *testing.T) {
	matchesTwinAt(t, []int{3, 17}, []int{63, 64, 65, 128, 150}, func(t *trial) {
		m := t.motion()
		m.Picks, m.Pool, m.Leader, m.Push = t.picks(9), m.Best, NewMatrix(t.n, t.dim), Matrix{}
		t.record(float64(ir.Truth(t.backend.Move(m))))
		t.recordStreams(m.Streams)
	})
}

func TestKeepMatchesTwin(t *testing.T) {
	matchesTwin(t, func(t *trial) {
		t.backend.Keep(t.matrix(), t.matrix(), t.floats(Padded(t.n)), t.floats(Padded(t.n)))
	})
}

func TestDistancesMatchTwin(t *testing.T) {
	matchesTwin(t, func(t *trial) {
		t.backend.Distances(t.floats(Padded(t.n)), t.matrix(), t.floats(t.dim), t.floats(t.dim))
	})
}

func TestRankMatchesTwin(t *testing.T) {
	matchesTwin(t, func(t *trial) {
		t.record(t.backend.Rank(t.floats(t.n), math.Copysign(1, t.NormFloat64())))
	})
}

func TestStencilMatchesTwin(t *testing.T) {
	matchesTwin(t, func(t *trial) {
		scores := t.floats(t.n + 2*t.dim)
		for i := range scores {
			scores[i] = math.Round(scores[i]) // for ties
		}
		leaders := testkit.Guarded(t, make([]int, t.n), t.guardAtEnd)
		offsets := testkit.Guarded(t, []int{-t.dim, -1, 0, 1, t.dim}[t.IntN(5):], t.guardAtEnd)
		t.backend.Stencil(leaders, scores, t.dim, offsets)
		for _, leader := range leaders {
			t.record(float64(leader))
		}
	})
}

func TestGatherMatchesTwin(t *testing.T) {
	for _, reach := range []int{0, 1, 9, 1000} {
		matchesTwin(t, func(t *trial) {
			t.backend.Gather(t.matrix(), t.matrix(), t.picks(reach))
		})
	}
}

func TestApplyMatchesTwin(t *testing.T) {
	matchesTwin(t, func(t *trial) {
		n := t.n * t.dim
		dst, x, y := t.floats(n), t.floats(n), t.floats(n)
		for op := range opEnd {
			t.backend.Apply(op, dst, x, y)
			t.record(slices.Clone(dst)...)
		}
	})
}

func TestApplyMatchesTwinAtEveryMagnitude(t *testing.T) {
	var x, y []float64
	for _, a := range testkit.Specials {
		for _, b := range testkit.Specials {
			x, y = append(x, a), append(y, b)
		}
	}
	random := testkit.Random()
	for range 20000 {
		x = append(x, math.Float64frombits(random.Uint64()), math.Ldexp(random.NormFloat64(), random.IntN(24)-12))
		y = append(y, random.NormFloat64(), math.Round(40*random.NormFloat64())/2)
	}
	for op := range opEnd {
		want := make([]float64, len(x))
		for i := range want {
			want[i] = op.Of(x[i], y[i])
		}
		for _, backend := range Backends() {
			inPlace := slices.Clone(x)
			backend.Apply(op, inPlace, inPlace, y)
			testkit.SameBits(t, fmt.Sprintf("op %d on %v", op, backend), inPlace, want)
		}
	}
}

func TestProgramsMatchTwin(t *testing.T) {
	matchesTwin(t, func(t *trial) {
		const scratchRows = 2
		m := &Memory{
			Inputs: t.matrix(), Outputs: t.matrix(),
			Constants: MatrixOf(t.floats(3*Lanes), Lanes, 3), Scratch: NewMatrix(GroupLanes, scratchRows),
		}
		code := []Instruction{{OpAdd, Inputs, 0}, {OpStore, Scratch, 0}, {OpStore, Scratch, 1}}
		for row := range t.dim {
			for range 4 {
				operands := []Instruction{{0, Inputs, t.IntN(t.dim)}, {0, Constants, t.IntN(3)}, {0, Scratch, t.IntN(scratchRows)}}
				in := operands[t.IntN(3)]
				in.Op = Op(t.IntN(int(OpStore)))
				code = append(code, in)
			}
			code = append(code, Instruction{OpStore, Scratch, row % scratchRows}, Instruction{OpStore, Outputs, row}, Instruction{OpLoad, Inputs, row})
			if row%2 == 1 { // which may be a square
				code = append(code, Instruction{OpMul, Inputs, row - t.IntN(2)}, Instruction{OpAdd, Constants, row % 3})
			}
		}
		t.backend.Run(NewProgram(code), m)
	})
}
