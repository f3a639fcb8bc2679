package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/starling-pso/starling/cmd/starling/internal/number"
)

// A Summary describes one algorithm's final values on one function.
type Summary struct {
	Function  string       `json:"function"`
	Algorithm string       `json:"algorithm"`
	Runs      int          `json:"runs"`
	Mean      number.Float `json:"mean"`
	SD        number.Float `json:"sd"`
	Median    number.Float `json:"median"`
	Best      number.Float `json:"best"`

	MeanEvaluations float64 `json:"mean_evaluations"`

	// Two-sided p-values against the study's first algorithm. That one has none.
	WelchP number.Float `json:"welch_p"`
	RankP  number.Float `json:"rank_p"`

	// Verdict is "better" or "worse" if the rank test's p is below 0.05.
	Verdict string `json:"verdict,omitempty"`

	// Values are the final values in ascending order. A run that found nothing
	// finite counts as +Inf.
	Values []float64 `json:"-"`
}

// Summarise describes each pair of function and algorithm that has any runs.
func (p *Plan) Summarise(runs []Run) (summaries []Summary) {
	values, evaluations := map[int][]float64{}, map[int]float64{}
	for _, run := range runs {
		pair, value := run.Index/p.Runs, float64(run.BestF)
		if !run.BestF.Finite() {
			value = math.Inf(1)
		}
		values[pair] = append(values[pair], value)
		evaluations[pair] += float64(run.Evaluations)
	}
	for pair := range p.Size() / p.Runs {
		own := values[pair]
		if len(own) == 0 {
			continue
		}
		slices.Sort(own)
		id, none := p.Identify(pair*p.Runs), number.Float(math.NaN())
		mean, sd := stat.MeanStdDev(own, nil)
		s := Summary{
			Function: id.Function, Algorithm: id.Algorithm, Runs: len(own), Values: own,
			Mean: number.Float(mean), SD: number.Float(sd), Median: number.Float(Median(own)), Best: number.Float(own[0]),
			MeanEvaluations: evaluations[pair] / float64(len(own)), WelchP: none, RankP: none,
		}
		if first := pair - pair%len(p.Algorithms); first != pair && len(values[first]) > 0 {
			s.compare(values[first])
		}
		summaries = append(summaries, s)
	}
	return summaries
}

func (s *Summary) compare(baseline []float64) {
	p, lower := rankTest(s.Values, baseline)
	s.WelchP, s.RankP = number.Float(welchTest(s.Values, baseline)), number.Float(p)
	if p < 0.05 {
		if s.Verdict = "worse"; lower {
			s.Verdict = "better"
		}
	}
}

// Median returns the median of values that are in ascending order.
func Median(sorted []float64) float64 {
	n := len(sorted)
	if n%2 == 1 {
		return sorted[n/2]
	}
	return sorted[n/2-1]/2 + sorted[n/2]/2
}

// welchTest returns the p-value of equal means, without assuming equal
// variances. It is NaN for a single value.
func welchTest(a, b []float64) float64 {
	// Final values can be so small or large that their squares are not numbers.
	_, exponent := math.Frexp(max(slices.Max(a), slices.Max(b), -slices.Min(a), -slices.Min(b)))
	moments := func(values []float64) (mean, varianceOfMean, n float64) {
		scaled := make([]float64, len(values))
		for i, value := range values {
			scaled[i] = math.Ldexp(value, -exponent)
		}
		mean, variance := stat.MeanVariance(scaled, nil)
		return mean, variance / float64(len(values)), float64(len(values))
	}
	meanA, varianceA, nA := moments(a)
	meanB, varianceB, nB := moments(b)
	switch variance := varianceA + varianceB; {
	case math.IsNaN(variance):
		return math.NaN()
	case meanA == meanB:
		return 1
	case variance == 0:
		return 0
	default:
		shareA, shareB := varianceA/variance, varianceB/variance
		t := distuv.StudentsT{Sigma: 1, Nu: 1 / (shareA*shareA/(nA-1) + shareB*shareB/(nB-1))}
		return 2 * t.Survival(math.Abs(meanA-meanB)/math.Sqrt(variance))
	}
}

// rankTest is Mann and Whitney's, by the normal approximation with corrections
// for ties and continuity. It also reports whether a tends to be the lower.
func rankTest(a, b []float64) (p float64, lower bool) {
	all := slices.Sorted(slices.Values(slices.Concat(a, b)))
	ranks, ties := map[float64]float64{}, 0.0
	for start, end := 0, 0; start < len(all); start = end {
		for end < len(all) && all[end] == all[start] {
			end++
		}
		count := float64(end - start)
		ranks[all[start]], ties = float64(start+1+end)/2, ties+count*count*count-count
	}

	nA, nB, n := float64(len(a)), float64(len(b)), float64(len(all))
	excess := -nA * (n + 1) / 2
	for _, value := range a {
		excess += ranks[value]
	}
	variance := nA * nB / 12 * (n + 1 - ties/(n*(n-1)))
	if variance <= 0 {
		return 1, false
	}
	return min(1, 2*distuv.UnitNormal.Survival((math.Abs(excess)-0.5)/math.Sqrt(variance))), excess < 0
}
