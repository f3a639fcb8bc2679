package formula

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
)

// samples keeps those of one table for all evaluators to share.
type samples struct {
	mutex sync.Mutex
	made  map[ability.Sample]kernel.Matrix
}

func (f *Fit) sample(wanted ability.Sample) kernel.Matrix {
	s := &f.samples
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if sample, ok := s.made[wanted]; ok {
		return sample
	}
	if s.made == nil {
		s.made = map[ability.Sample]kernel.Matrix{}
	}
	if wanted.Means {
		s.made[wanted] = means(f.columns, wanted.Rows, f.predictor())
	} else {
		s.made[wanted] = draw(f.columns, wanted.Rows)
	}
	return s.made[wanted]
}

// draw returns one row from each of n equal stretches of a table. Its place there
// is random, since rows at even steps would take one frequency for another.
func draw(table kernel.Matrix, n int) kernel.Matrix {
	sample, row := kernel.NewMatrix(n, table.Dim()), make([]float64, table.Dim())
	jitter := rand.New(rand.NewPCG(uint64(n), uint64(table.Len())))
	start := func(stretch int) int64 { return int64(stretch) * int64(table.Len()) / int64(n) }
	for i := range n {
		table.Load(int(start(i)+jitter.Int64N(start(i+1)-start(i))), row)
		sample.Store(i, row)
	}
	return sample
}

// means returns the mean row of each of up to n stretches of a table.
func means(table kernel.Matrix, n, predictor int) kernel.Matrix {
	stretchOf, width := stretches(table, n, predictor), table.Dim()
	sums, counts, row := make([]float64, n*width), make([]float64, n), make([]float64, width)
	for i := range table.Len() {
		stretch := stretchOf(i)
		table.Load(i, row)
		counts[stretch]++
		for j, x := range row {
			sums[stretch*width+j] += x
		}
	}
	sample, filled := kernel.NewMatrix(n, width), 0
	for stretch, count := range counts {
		for j := 0; count > 0 && j < width; j++ {
			sample.Set(filled, j, sums[stretch*width+j]/count)
		}
		if count > 0 {
			filled++
		}
	}
	return sample.Slice(0, filled)
}

// stretches puts neighbouring rows together: by their order, unless a predictor shows
// that they are shuffled.
func stretches(table kernel.Matrix, n, predictor int) func(row int) int {
	lowest, highest, rises, falls := math.Inf(1), math.Inf(-1), false, false
	for i := 0; predictor >= 0 && i < table.Len(); i++ {
		x := table.At(i, predictor)
		before := table.At(max(i-1, 0), predictor)
		lowest, highest, rises, falls = min(lowest, x), max(highest, x), rises || x > before, falls || x < before
	}
	if perWidth := float64(n) / (highest - lowest); rises && falls && perWidth > 0 && !notFinite(perWidth) {
		return func(row int) int { return min(int((table.At(row, predictor)-lowest)*perWidth), n-1) }
	}
	return func(row int) int { return int(int64(row) * int64(n) / int64(table.Len())) }
}

// predictor returns the one column that the sides with parameters use, or -1.
func (f *Fit) predictor() int {
	var sides []value
	for _, e := range f.equations {
		for _, side := range [...]value{e.left, e.right} {
			if f.graph.nodes[side].needs&needsVariables != 0 {
				sides = append(sides, side)
			}
		}
	}
	var columns []int
	for v, uses := range f.graph.countUses(sides...) {
		if n := f.graph.nodes[v]; uses > 0 && n.kind == columnNode {
			columns = append(columns, int(n.bits))
		}
	}
	if len(columns) != 1 {
		return -1
	}
	return columns[0]
}
