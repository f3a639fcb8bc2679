package auto

// Rules names the parts of auto that a benchmark can turn off, to see what each earns.
// Users cannot: a rule that earns nothing is to be deleted.
var Rules = [...]string{
	ruleLargeClouds: "large-clouds", ruleSmallClouds: "small-clouds", ruleRestarts: "restarts", ruleHops: "hops", ruleBlocks: "blocks",
	ruleSwarmRounds: "swarm-rounds", ruleOpeningAxes: "opening-axes", ruleOpeningCloud: "opening-cloud", ruleLaterAxes: "later-axes",
	ruleLeading: "leading", ruleLevelRestarts: "level-restarts", ruleDescentsLag: "descents-lag", ruleHopBases: "hop-bases",
	ruleBranching: "branching", ruleSurveys: "surveys", ruleScans: "scans", ruleHints: "hints", ruleFitHops: "fit-hops",
}

type rule uint8

const (
	ruleLargeClouds rule = iota // the first four are those of the families
	ruleSmallClouds
	ruleRestarts
	ruleHops
	ruleBlocks
	ruleSwarmRounds
	ruleOpeningAxes
	ruleOpeningCloud
	ruleLaterAxes
	ruleLeading
	ruleLevelRestarts
	ruleDescentsLag
	ruleHopBases
	ruleBranching
	ruleSurveys
	ruleScans
	ruleHints
	ruleFitHops
)

func (r *Run) uses(one rule) bool { return r.RuleOff != Rules[one] }
