// Package tuning is the table of the numbers that steer auto, each with its reason.
// They are judgements, which another set of problems might shift. Numbers that a
// published method or the precision of a float64 fixes stay beside their code.
package tuning

// Ending a run that has no limit.
const (
	// Allowance is the coordinates that it may evaluate: some seconds of a cheap objective.
	Allowance = 2e9
	// LeastGradients is what the allowance always covers. A bowl needs three, and their line searches.
	LeastGradients = 3.1
	// WindDown is the share of the allowance after which it only tests its best.
	WindDown = 0.25
	// LeastWitnesses are the searches that must reach the best on their own: one proves nothing.
	LeastWitnesses = 2
	// MostWitnesses at the best point are all the evidence that shortens a run.
	MostWitnesses = 8
	// LeastGain is the share of a score below which a gain is rounding.
	LeastGain = 1e-11
	// LeastGainUnderEqualities is more than their tolerance, 1e-9 of a side, usually buys.
	LeastGainUnderEqualities = 1e-8
	// NegligibleBlur takes their place at a minimum of zero. The blur is what an error in
	// the seventh digit of each variable costs, so this share of it is past the eighth.
	NegligibleBlur = 0.01
	// NearZero is the share of the usual scores below which a score may be a minimum of zero.
	NearZero = 1e-12
	// PatienceWithoutValue is the evaluations for each variable after which an objective
	// that has had no finite value is taken to have none.
	PatienceWithoutValue = 10_000
)

// Integers.
const (
	// MostModelled variables get a quadratic model, which takes n²/2 evaluations: 20,000.
	MostModelled = 200
	// ModelReach is how far a model is trusted along an integer. Farther, rounding in its
	// relaxation would hide whether a value is whole.
	ModelReach = 1000
	// ModelStep is a continuous variable's probe, in units: short enough to be local, and
	// long enough to leave ten digits of curvature.
	ModelStep = 1e-3
	// MostModels ends a search that crawls. An exact model needs two or three.
	MostModels = 30
	// TreeSlice is the work of branch and bound between two looks at the clock: about 50 ms.
	TreeSlice = 1e8
	// MostTreeSlices bounds a proof, whose length can grow exponentially, to seconds.
	MostTreeSlices = 40
)

// Constraints.
const (
	// MostDenseConstrained variables get a dense curvature and an exact quadratic program,
	// whose time is cubic. More get a limited curvature, and projections.
	MostDenseConstrained = 400
	// MostSlopes bounds the constraints times the variables of a descent to 32 MiB a copy.
	MostSlopes = 1 << 22
	// StepWork bounds the multiply-adds of one constrained step to a fraction of a second,
	// since the clock is only read between steps.
	StepWork = 1.5e9
	// RowPairsPerEvaluation turns the work of a repair into effort: making two constraints
	// orthogonal takes two passes over the variables, at a quarter of an evaluation's cost each.
	RowPairsPerEvaluation = 2
	// WorkPerCoordinate is how many multiply-adds of a search take as long as one
	// coordinate of a cheap evaluation. It turns a search's own work into effort.
	WorkPerCoordinate = 2
)

// Descents.
const (
	// MostDense variables get a dense curvature, which up to here saves more evaluations
	// than it costs time.
	MostDense = 128
)
