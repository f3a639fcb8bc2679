package strategy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/auto"
	"github.com/starling-pso/starling/swarm/internal/knowledge"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/move"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// A recipe completes an algorithm from the user's settings.
type recipe struct {
	name    string
	inertia string // its default
	build   builder
}

type builder func(a *Algorithm, set *settings.Reader)

var recipes = []recipe{
	{"auto", "constriction", classic(buildAuto)},
	{"gbest", "constriction", plain(topology.Global)},
	{"ring", "constriction", plain(topology.Ring)},
	{"von-neumann", "constriction", plain(topology.VonNeumann)},
	{"multi-ring", "constriction", plain(topology.MultiRing)},
	{"multi-ring-dispersed", "constriction", classic(buildMultiRingDispersed)},
	{"best-rotation", "0.4", classic(buildBestRotation)},
	{"gidn", "constriction", plain(topology.GIDN)},
	{"parallel-swarms", "0.4", classic(buildParallelSwarms)},
	{"mcpso-k", "constriction", classic(buildMCPSOK)},
	{"four-clusters", "constriction", plain(topology.FourClusters)},
	{"neighbourhood-operator", "constriction", plain(topology.NeighbourhoodOperator)},
	{"random-directed", "constriction", plain(topology.RandomDirected)},
	{"dynamic-multi-swarm", "constriction", plain(topology.DynamicMultiSwarm)},
	{"cso", "1", ruled(move.CSO)},
	{"clpso", "linear", ruled(move.CLPSO)},
	{"fips", "constriction", ruled(move.FIPS)},
}

// classic builds an algorithm on the classic rule. Its own builder must give that a topology.
func classic(build builder) builder {
	return func(a *Algorithm, set *settings.Reader) {
		rule, c := &move.Classic{}, &a.coefficients
		a.rule, a.classic = rule, rule
		c.c1, c.c2 = set.Number("c1", c.c1, 0, maxCoefficient), set.Number("c2", c.c2, 0, maxCoefficient)
		build(a, set)
		rule.Cognitive, rule.Social, rule.Dispersal = c.scale*c.c1, c.scale*c.c2, readDispersal(a, set)
	}
}

// plain builds an algorithm that is a topology and nothing more.
func plain(build topology.Builder) builder {
	return classic(func(a *Algorithm, set *settings.Reader) { a.classic.Topology = build(a.Size, set) })
}

// ruled builds an algorithm that is a move rule and nothing more.
func ruled(build move.Builder) builder {
	return func(a *Algorithm, set *settings.Reader) {
		a.config.Pull, a.config.Scale = a.coefficients.c1, a.coefficients.scale
		a.rule = build(&a.config, set)
		a.Size = a.config.Particles
	}
}

func buildAuto(a *Algorithm, _ *settings.Reader) {
	if !a.sizeGiven {
		a.Size = max(auto.FirstParticles, a.starts)
	}
	u := auto.New(a.Size, a.sizeGiven)
	a.classic.Topology = topology.GroupsOf(u.GroupSize())
	a.supervisor, a.placer, a.Grows = u, u, true
}

// Names returns those of the algorithms.
func Names() []string {
	names := make([]string, len(recipes))
	for i, r := range recipes {
		names[i] = r.name
	}
	return names
}

// Options are those of the user's that choose and tune an algorithm. See
// swarm.Options.
type Options struct {
	Name      string
	Settings  map[string]string
	Custom    func(particle int, informants []int) []int // the user's topology, or nil
	Particles int

	Dim           int
	Starts        int // how many points the user has given
	KnowledgeFile bool
}

const (
	defaultParticles = 40
	maxParticles     = 1 << 30
)

func findRecipe(o *Options) (recipe, error) {
	if o.Custom != nil {
		if o.Name != "" {
			return recipe{}, fmt.Errorf("a Topology replaces the algorithm: leave out %q", o.Name)
		}
		return recipe{"custom", "constriction", classic(func(a *Algorithm, _ *settings.Reader) {
			a.classic.Topology = topology.Custom(a.Size, o.Custom)
		})}, nil
	}
	i := slices.Index(Names(), cmp.Or(o.Name, "auto"))
	if i < 0 {
		return recipe{}, fmt.Errorf("unknown algorithm %q: choose from %s", o.Name, strings.Join(Names(), ", "))
	}
	return recipes[i], nil
}

// New builds an algorithm, and checks the user's settings.
func New(o Options, limits *limit.Limits) (*Algorithm, error) {
	r, err := findRecipe(&o)
	if err != nil {
		return nil, err
	}
	if o.Particles < 0 || o.Particles > maxParticles {
		return nil, fmt.Errorf("the number of particles must be from 1 to %d, not %d", maxParticles, o.Particles)
	}

	set := settings.New(o.Settings)
	a := &Algorithm{Name: r.name, Size: cmp.Or(o.Particles, defaultParticles), sizeGiven: o.Particles > 0, starts: o.Starts}
	a.config = move.Config{Particles: a.Size, ParticlesGiven: a.sizeGiven, Dim: o.Dim}
	a.SpeedShare = set.Number("vmax", 0.5, 1e-100, 100)
	a.coefficients = readCoefficients(set, r.inertia)
	a.Boundary = boundaries[set.Choice("boundary", "reflect", "clamp", "wrap", "random", "fly")]
	r.build(a, set)
	a.Horizon = set.Count("horizon", plannedIterations(limits, max(a.config.Particles-a.config.Resting, 1)), 1)
	a.Knowledge, a.epochs.count = knowledge.ReadConfig(set, a.orthogonal, o.KnowledgeFile), 1
	if a.supervisor == nil { // auto does all this in its own way
		readStart(a, set)
		readEpochs(a, set)
		if set.Flag("polish", false) {
			a.supervisor = &auto.Polish{}
		}
	}
	return a, set.Check(r.name)
}

var boundaries = map[string]kernel.Boundary{
	"reflect": kernel.Reflect, "clamp": kernel.Clamp, "wrap": kernel.Wrap, "random": kernel.Redraw, "fly": kernel.Fly,
}

// DefaultIterations is how long a named algorithm runs if it is given no limit.
const DefaultIterations = 1000

// plannedIterations is how long the run will be, as far as its limits tell.
// The time limit has no say, or else the path would depend on the machine.
func plannedIterations(l *limit.Limits, particles int) int {
	affordable := int(min(max(l.Evaluations/int64(particles)-1, 1), maxParticles))
	switch {
	case l.Evaluations == 0:
		return cmp.Or(l.Iterations, DefaultIterations)
	case l.Iterations == 0:
		return affordable
	}
	return min(l.Iterations, affordable)
}
