package kernel

import (
	"math"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/starling-pso/starling/internal/testkit"
)

func TestGeneratorsGiveTheirKnownAnswers(t *testing.T) {
	stream := Stream{1, 2, 3, 4}
	for i, want := range []uint64{5, 211106232532999, 211106635186183, 9223759065350669058, 9250833439874351877, 13862484359527728515} {
		if got := stream.Uint64(); got != want {
			t.Errorf("xoshiro256+ output %d = %d, want %d", i, got, want)
		}
	}
	if got := splitMix(0x9e3779b97f4a7c15); got != 0xe220a8397b1dcdaf {
		t.Errorf("the first SplitMix64 output = %#x", got)
	}
}

func TestDrawsAreUniformAndUncorrelated(t *testing.T) {
	const n = 200_000
	var cells [8][8]float64
	for i := range uint64(n) {
		stream := NewStream(i%7, i)
		word := stream.Uint64()
		cells[int(upperDraw(word, 8))][int(lowerDraw(word, 8))]++
	}
	chiSquared, expected := 0.0, n/64.0
	for _, row := range cells {
		for _, count := range row {
			chiSquared += (count - expected) * (count - expected) / expected
		}
	}
	if chiSquared > 104 { // the 99.9th percentile at 63 degrees of freedom
		t.Errorf("chi-squared = %v", chiSquared)
	}
}

func TestNormalHasTheStandardMoments(t *testing.T) {
	const n = 100_000
	stream := NewStream(1, 0)
	var mean, variance, kurtosis float64
	for range n {
		g := stream.Normal()
		mean, variance, kurtosis = mean+g/n, variance+g*g/n, kurtosis+g*g*g*g/n
	}
	if math.Abs(mean) > 0.01 || math.Abs(variance-1) > 0.02 || math.Abs(kurtosis-3) > 0.1 {
		t.Errorf("mean %v, variance %v, kurtosis %v", mean, variance, kurtosis)
	}
}

func TestMatrixIsAlignedAndSlicesShareIt(t *testing.T) {
	m := NewMatrix(19, 3)
	if address := uintptr(unsafe.Pointer(&m.data[0])); address%64 != 0 {
		t.Errorf("storage starts at %#x", address)
	}
	m.Slice(8, 19).Store(9, []float64{1, 2, 3})
	point := make([]float64, 3)
	if m.Load(17, point); !slices.Equal(point, []float64{1, 2, 3}) || m.At(17, 1) != 2 {
		t.Errorf("particle 17 = %v", point)
	}
}

// coasting is one particle in [0, 10] that feels no pull.
func coasting(x, v float64) *Motion {
	m := &Motion{
		X: NewMatrix(1, 1), V: NewMatrix(1, 1), Best: NewMatrix(1, 1), Leader: NewMatrix(1, 1),
		Streams: NewStreams(1, 0, 1), Limits: []Limit{{0, 10, 25}}, Inertia: 1,
		Social: make([]float64, Lanes), Overshoot: make([]float64, Lanes),
	}
	m.X.Set(0, 0, x)
	m.V.Set(0, 0, v)
	return m
}

func TestBoundaryRules(t *testing.T) {
	for _, c := range []struct {
		rule               Boundary
		x, v, wantX, wantV float64
	}{
		{Reflect, 9, 3, 8, -3},
		{Reflect, 1, -3, 2, 3},
		{Reflect, 9, 99, 0, -25}, // the speed is limited, and so is the mirror image
		{Reflect, 5, 5, 10, 5},   // the wall itself is inside
		{Reflect, 5, 1e-305, 5, 0},
		{Fly, 9, 3, 12, 3},
		{Clamp, 9, 3, 10, 0},
		{Wrap, 9, 3, 2, 3},
		{Wrap, 1, -14, 7, -14},
	} {
		m := coasting(c.x, c.v)
		m.Boundary = c.rule
		Backend{}.Move(m)
		if x, v := m.X.At(0, 0), m.V.At(0, 0); x != c.wantX || v != c.wantV {
			t.Errorf("%+v: got x %v, v %v", c, x, v)
		}
	}
}

func TestMoveFollowsTheUpdateRule(t *testing.T) {
	m := coasting(2, 1)
	m.Inertia, m.Cognitive, m.Social[0], m.Push = 0.5, 1.5, 2, NewMatrix(1, 1)
	m.Best.Set(0, 0, 3)
	m.Leader.Set(0, 0, 4.5)
	m.Push.Set(0, 0, 0.25)
	stream := NewStream(1, 0)
	word := stream.Uint64()
	r1, r2 := float64(word)/(1<<64), float64(uint32(word))/(1<<32)
	want := 0.5*1 + 1.5*r1*(3-2) + 2*r2*(4.5-2) + 0.25

	Backend{}.Move(m)
	if x, v := m.X.At(0, 0), m.V.At(0, 0); math.Abs(v-want) > 1e-14 || x != 2+v {
		t.Errorf("x = %v, v = %v, want v = %v", x, v, want)
	}
}

func TestRankPutsWhatIsNotFiniteLast(t *testing.T) {
	inf := math.Inf(1)
	values := []float64{3, math.NaN(), -inf, inf, 0, -2}
	best, worst := Backend{}.Rank(values, -1)
	testkit.SameBits(t, "scores", append(values, best, worst), []float64{-3, inf, inf, inf, 0, 2, -3, 2})
}

func TestMisfitArgumentsNeverReachTheAssembly(t *testing.T) {
	b, _ := Select("")
	small, large := NewMatrix(8, 2), NewMatrix(16, 2)
	follow := func(pool Matrix, picks ...int) func() {
		return func() { m := coasting(0, 0); m.Pool, m.Picks = pool, picks; b.Move(m) }
	}
	for name, call := range map[string]func(){
		"Move past the pool":   follow(NewMatrix(5, 1), 0, 1, 2, 3, 4, 4, 4, 5),
		"Move before the pool": follow(NewMatrix(5, 1), 0, -1, 2, 3, 4, 4, 4, 4),
		"Move with few picks":  follow(NewMatrix(5, 1), 0),
		"Move to another pool": follow(small, 0, 1, 2, 3, 4, 5, 6, 7),

		"Move":    func() { m := coasting(0, 0); m.X = NewMatrix(9, 1); b.Move(m) },
		"Uniform": func() { b.Uniform(large, NewStreams(0, 0, 8), make([]Limit, 2)) },
		"Keep":    func() { b.Keep(small, large, make([]float64, 16), make([]float64, 16)) },
		"Gather":  func() { b.Gather(small, large, []int{0, 1, 2, 3, 4, 5, 6, 16}) },
		"Stencil": func() { b.Stencil(make([]int, 8), make([]float64, 8), 0, []int{0, 1}) },
		"Run":     func() { b.Run(NewProgram([]Instruction{{OpLoad, Inputs, 1}}), &Memory{Inputs: small, Outputs: large}) },
		"Apply":   func() { b.Apply(OpAdd, large.data, large.data, small.data) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if message, _ := recover().(string); !strings.HasPrefix(message, "kernel: ") {
					t.Errorf("recovered %q", message)
				}
			}()
			call()
		})
	}
}

func TestSelectNamesTheChoices(t *testing.T) {
	if _, err := Select("neon"); err == nil || !strings.Contains(err.Error(), "portable") {
		t.Errorf("err = %v", err)
	}
}
