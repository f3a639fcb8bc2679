// Package tuning is the table of the numbers that steer auto, each with its reason.
// They are judgements, which another set of problems might shift. Numbers that a
// published method or the precision of a float64 fixes stay beside their code.
package tuning

// Sharing the budget among the families of searches.
const (
	// LargeCloudsWeight is the largest, since only they see through ripples to the overall
	// slope, and each takes long.
	LargeCloudsWeight = 7
	// RestartsWeight is a little under the 1 of the other families: a smooth objective needs
	// few, and a rough one gains nothing.
	RestartsWeight = 0.7
	// FavouredDescents multiplies the weights of restarts and hops where gradients are exact
	// or there are constraints, which make a descent worth more.
	FavouredDescents = 4
	// LevelRestarts multiplies the weight of restarts that have matched the best, which are
	// then the likeliest to find another funnel.
	LevelRestarts = 3
	// Leading multiplies the weight of the last family to gain, since what has worked tends to
	// work again.
	Leading = 2.5
	// Awaited is the refiner's weight when nothing else is worth waiting for.
	Awaited = 100
	// FinderGrace times the cost of a new best is left to the search that found it, before the
	// refiner repeats its work.
	FinderGrace = 1.5
)

// Searches side by side.
const (
	// SpentAlone evaluations for each variable go to one search at a time, so that a small
	// budget finishes what it begins.
	SpentAlone = 3000
	// ManyVariables or more would wait too long for that. A run with a limit has TurnsInRound
	// searches once it has spent what this many would.
	ManyVariables = 200
	// SpentPerPair more evaluations for each variable add two searches, so that each stays a
	// small part of the run.
	SpentPerPair = 8000
	// MostJobs is more searches than a server has cores.
	MostJobs = 256
	// IterationsInRun bounds an iteration to that share of the run so far. Longer ones spare
	// the threads meetings, and delay decisions.
	IterationsInRun = 32
	// MostInQuota coordinates of one job in one iteration take about a millisecond, beside
	// which a meeting is free.
	MostInQuota = 1 << 17
)

// Ending by evidence. The numbers of evaluations are for each variable.
const (
	// Patience ends a run whose best no second search reaches. It is what a large cloud or two
	// cost on a hard problem.
	Patience = 150_000
	// SharedPatience is divided by the witnesses: the more have reached the best, the less
	// likely a better one is.
	SharedPatience = 40_000
	// WaitPerGain times what the last gain took is waited for the next, since gains come ever
	// more slowly.
	WaitPerGain = 3
	// LeastLargeClouds must have ended, since small searches can all agree on a wide, shallow
	// basin.
	LeastLargeClouds = 2
	// SameMinimum is the share by which the scores of one minimum differ after descents by
	// differences.
	SameMinimum = 1e-7
	// MostPasses of the refiner are enough for any minimum. A point that gains for longer is
	// on a slope or a pole.
	MostPasses = 6
	// NoiseTolerance is the share by which a value may vary and not be noisy, as the last
	// digits of a parallel sum do.
	NoiseTolerance = 1e-9
)

// Clouds.
const (
	// MostFullShape variables get a full covariance. Above that, learning it costs more than
	// it saves.
	MostFullShape = 100
	// LargeSamplesPerVariable, between LeastLargest and MostLargest, bounds a large cloud
	// unless the user asks for more particles. That many see through Rastrigin's ripples.
	LargeSamplesPerVariable = 40
	LeastLargest            = 256
	MostLargest             = 2048
	// LeastGenerations of a cloud of the user's particles must fit in the budget, or it is made smaller.
	LeastGenerations = 200
	// MostInCloud coordinates keep its three matrices within 6 MiB, and so in the cache.
	MostInCloud = 1 << 18
	// WideCoordinates make a cloud wide: a generation is worth sharing among threads, and
	// too dear to run beside another, or to take to the last digits.
	WideCoordinates = 1 << 15
	// WideShrinkage of its spreads has settled a wide cloud in one basin, where a descent is cheaper.
	WideShrinkage = 1e-4
	// CrowdedSamples, and CrowdedPerVariable for each variable, stop a cloud's size from
	// growing. Among so many, ripples make it grow for no reason, and the shape can still stretch.
	CrowdedSamples     = 512
	CrowdedPerVariable = 5
	// FollowingSpread units suit a wide cloud that starts from the best of a narrower one.
	// More would reach the walls, whose mirror images pull the mean aside.
	FollowingSpread = 0.1
	// WideSpread units let a cloud feel the whole box without most samples landing beyond its
	// walls.
	WideSpread = 0.2
	// SmallSpreadDecades below that span the small clouds' spreads, since the size of a basin
	// is not known.
	SmallSpreadDecades = 2
	// RefiningSpread units let the refiner's cloud step over a kink, and keep it in its basin.
	RefiningSpread = 0.01
	// IntegerSpread is the least for an integer, so that it still tries its neighbours now and
	// then.
	IntegerSpread = 0.2
	// CloudReach times its samples' scatter is as far as a cloud is expected to fall. If the
	// incumbent is lower, it gives way.
	CloudReach = 300
)

// Blocks of variables, where there are too many for one covariance.
const (
	// HeadStart evaluations for each variable are the opening's alone. A well-scaled objective needs no more.
	HeadStart = 50
	// HeadStartWithGradients is longer, since descents over all the variables are then cheap.
	HeadStartWithGradients = 2000
	// MostSplit variables are split. A descent between turns keeps a whole point, so memory grows with their square.
	MostSplit = 1 << 13
	// InteractionStep, and up to as much again, is the share of its range that a variable is
	// moved by: far enough to outweigh rounding, and uneven so that no two effects cancel.
	InteractionStep = 0.05
	// MostTesting evaluations for each variable, or MostOverlap groups for each, end the tests.
	// A chain needs half of that, and a denser web has no groups worth finding.
	MostTesting = 200
	MostOverlap = 4
	// BlockVariables is where a chain is cut, and a pack of small groups is full. A shape
	// of that size is soon learnt.
	BlockVariables = 48
	// LeastBlockVariables make a group worth blocks of its own. With fewer, choosing a turn would take longer than it does.
	LeastBlockVariables = 4
	// BlockSamples is a block's first cloud, two tiles. A larger one takes more evaluations to learn its shape.
	BlockSamples = 16
	// MostBlockRestarts each have four times the samples. The last is large enough to see through ripples.
	MostBlockRestarts = 3
	// MostInBlockRequest coordinates bound that cloud's request to 8 MiB.
	MostInBlockRequest = 1 << 20
	// BlockSpread units let a block's cloud feel most of the box from wherever the best lies.
	BlockSpread = 0.2
	// TurnEvaluations are enough for a cloud to adapt its size and show what it can gain.
	TurnEvaluations = 3000
	// TurnGradients lengthen the turn of a large block, whose descent must first learn a curvature.
	TurnGradients = 20
	// TurnsInRound go side by side. Their times differ, so two would not keep two threads busy.
	TurnsInRound = 4
	// FellowShare of the highest promise earns a place in a round. Its second block needs none,
	// since a thread would wait otherwise.
	FellowShare = 1e-3
	// ProspectShare discounts what a cloud gains on its own earlier samples, since it may never catch up with the best.
	ProspectShare = 0.1
	// TurnsPerVisit turns have one that goes round the blocks, since a low promise can be out of date.
	TurnsPerVisit = 8
	// WakingShare of a gain is promised to the descents whose variables it has moved. So
	// progress passes along a chain, and a cloud's find is polished.
	WakingShare = 0.1
	// RestartHope is the share of the score that a larger cloud is taken to promise: less
	// than any search gains that is still making headway.
	RestartHope = 1e-4
)

// Restarts and hops.
const (
	// RandomStarts are one job of restarts, of which the later can give way to the earlier.
	RandomStarts = 4
	// HopsPerException hops have one of the kind, cloud or descent, that has done worse, in
	// case that was luck.
	HopsPerException = 5
	// HopPatience fruitless hops, and one for every two variables, end a job. Where descents
	// are favoured it is that many for each variable.
	HopPatience = 8
	// MostHopPatience bounds that, so that a job leaves a barren funnel.
	MostHopPatience = 2048
	// HopBases minima are hopped from, since the lowest need not lie in the deepest funnel.
	HopBases = 4
	// FirstHopRadius units is where the radius of a shake starts, before it adapts.
	FirstHopRadius = 0.1
	// LongerHop and ShorterHop balance where about every third shake falls back to its base.
	LongerHop  = 1.1
	ShorterHop = 0.955
	// MostAxesTurns alternations of the axes and a descent settle variables that interact
	// weakly. Others never settle.
	MostAxesTurns = 3
)

// The swarms.
const (
	// GroupSize particles search alone: two tiles, and few enough to close in on one basin
	// soon.
	GroupSize = 16
	// MostSwarmCoordinates keep a round's three matrices within 100 MiB.
	MostSwarmCoordinates = 1 << 22
	// LeastFlight and MostFlight bound the iterations of a round, which only has to find a
	// start. It gets two more for each variable.
	LeastFlight = 20
	MostFlight  = 400
)

// Fits.
const (
	// FitFlight iterations only have to bring a swarm within reach of Levenberg-Marquardt.
	FitFlight = 20
	// FitDoublings take a round to 8,192 particles. Then they start small again, or the run
	// ends.
	FitDoublings = 8
	// FitRounds and DoubtfulFitRounds are the fewest that a fit runs. Each doubles the starts,
	// so a narrow basin needs the later ones.
	FitRounds         = 4
	DoubtfulFitRounds = 7
	// FruitlessFlights in a row end a fit whose best no flight reaches again.
	FruitlessFlights = 6
	// HardRounds in which the descents disagree make a fit a hard one. One can be chance.
	HardRounds = 2
	// ScannedPerParticle points of a hard fit's scan cost under half of the round's flight.
	ScannedPerParticle = 8
	// StartsPerSurvey swarms bring one survey, which costs about as much as their descents.
	StartsPerSurvey = 6
	// SampleRows and SampleRowsPerParameter size the sample of a long table, which must still
	// pin down every parameter.
	SampleRows             = 1024
	SampleRowsPerParameter = 32
	// RowsPerSample is how many times longer than its sample a table must be, to make up for
	// finishing on all rows.
	RowsPerSample = 8
)

// Noise.
const (
	// NoisyClouds double in size, and so average out ever more noise, before a run ends.
	NoisyClouds = 5
	// MostDraws of the final mean leave a tenth of the noise.
	MostDraws = 100
	// ClearlyWorse standard errors are what a later centre must lose by, so that the best is
	// not picked for its luck.
	ClearlyWorse = 3
)

// Descents.
const (
	// MostDense variables get a dense curvature, which up to here saves more evaluations
	// than it costs time.
	MostDense = 128
	// FirstStep units is the first, before any curvature is known.
	FirstStep = 0.1
	// CurvaturePairs are what L-BFGS remembers. More seldom save as much as they cost.
	CurvaturePairs = 8
	// TrustedSteps and PromiseFactor make a descent give way: after that many steps, it will
	// not gain that many times what its model promises.
	TrustedSteps  = 4
	PromiseFactor = 100
	// WorthForgetting steps must have been learnt for a stuck descent to try again with a
	// fresh curvature.
	WorthForgetting = 4
	// MostRoughness stands for a dozen steps far shorter than the model says, which show that
	// the objective is not smooth.
	MostRoughness = 24
)

// Scans along the axes.
const (
	// WideSamples and NearSamples cover the range and the fifth of it about the point, which
	// tells apart about a dozen dips in each.
	WideSamples = 24
	NearSamples = 24
	// DecadeSamples and SizeSamples look towards zero, and over the sizes of a vast box on the
	// first thorough lap.
	DecadeSamples = 8
	SizeSamples   = 64
	// Glance variables that gain nothing show that the others will not either.
	Glance = 3
	// MostLaps are more than variables that act alone ever need.
	MostLaps = 5
)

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
	// FirstTreeSlice grows fourfold up to that, so that an early solution is tried at once.
	FirstTreeSlice = 2e6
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
	WorkPerCoordinate = 8
)
