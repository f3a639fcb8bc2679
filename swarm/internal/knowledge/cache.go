package knowledge

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// Config is what the user has set about a cache.
type Config struct {
	Radius  float64
	Widest  float64 // the widest radius that the run will use
	Bytes   float64
	Weights string // as the user gave them
}

// ReadConfig returns nil if the knowledge base is off. It is on if the algorithm
// usually has one, or if the user names a file or a radius.
func ReadConfig(set *settings.Reader, usual, hasFile bool) *Config {
	_, hasRadius := set.Lookup("radius")
	wanted := hasRadius || hasFile
	if !set.Flag("knowledge", wanted || usual) {
		if wanted {
			set.Reject("knowledge", "true, since a radius or a file for the knowledge base is named")
		}
		return nil
	}

	// Among records that are about a radius apart, a lookup has to scan most. So
	// a base that nobody asked for, beside what may be a cheap objective, is small
	// and timid.
	mebibytes, radius := 1.0, 1e-9
	if set.Has("knowledge") || wanted {
		mebibytes, radius = 256, 1e-6
	}
	c := &Config{Radius: set.Number("radius", radius, 0, 1e50), Bytes: set.Number("memory", mebibytes, 0.01, 1e6) * (1 << 20)}
	c.Widest = c.Radius
	c.Weights, _ = set.Lookup("weights")
	return c
}

// maxSensitivityDim bounds a measurement whose memory is quadratic in the dimension.
const maxSensitivityDim = 1000

// scales returns those of the distance, or nil if they are to be measured.
func (c *Config) scales(sp *space.Space) ([]float64, error) {
	dim := sp.Dim()
	switch c.Weights {
	case "", "box":
		return sp.Scales, nil
	case "sensitivity":
		if dim > maxSensitivityDim {
			return nil, fmt.Errorf("weights=sensitivity takes at most %d variables, not %d", maxSensitivityDim, dim)
		}
		return nil, nil
	}

	var scales []float64
	for text := range strings.SplitSeq(c.Weights, ",") {
		weight, ok := settings.ParseBetween(strings.TrimSpace(text), 0, math.MaxFloat64)
		if !ok {
			return nil, fmt.Errorf("the setting weights=%s must be box, sensitivity, or numbers from 0 up with commas between", c.Weights)
		}
		scales = append(scales, math.Sqrt(weight))
	}
	if len(scales) == 1 {
		scales = slices.Repeat(scales, dim)
	}
	if len(scales) != dim {
		return nil, fmt.Errorf("there are %d weights for %d variables", len(scales), dim)
	}
	return scales, nil
}

// A Cache spares the objective: a position that is near one in its base borrows
// that score. A borrowed score guides the swarm, but is never its result.
type Cache struct {
	// How many positions have borrowed a score, and how many found none.
	Hits, Misses int64

	config  Config
	space   *space.Space
	backend kernel.Backend
	pool    *parallel.Pool
	base    *Base // nil while the weights are being measured
	snapper *space.Decoder

	// The lookups in progress.
	positions kernel.Matrix
	scores    []float64
	first     int
	radius    float64
	borrowers []*borrower
	task      parallel.Task
}

// A borrower is the scratch space of one goroutine.
type borrower struct {
	search       Search
	snapper      *space.Decoder
	hits, misses int64
}

// NewCache returns an empty cache. If its weights are to be measured, it is not
// ready until Open has given it them.
func NewCache(config Config, sp *space.Space, backend kernel.Backend, pool *parallel.Pool) (*Cache, error) {
	scales, err := config.scales(sp)
	if err != nil {
		return nil, err
	}
	c := &Cache{config: config, space: sp, backend: backend, pool: pool, snapper: sp.NewSnapper(backend)}
	c.task = c.borrowPart
	if scales != nil {
		c.Open(scales)
	}
	return c, nil
}

// Ready reports whether there is a cache, and it has its weights.
func (c *Cache) Ready() bool { return c != nil && c.base != nil }

// ScoreUnit is 1, unless the records show that all of the objective's values are smaller.
func (c *Cache) ScoreUnit() float64 {
	var unit score.Unit
	if c.Ready() {
		for _, own := range c.base.All {
			unit.Add(own)
		}
	}
	return unit.Size()
}

// Open makes the base. It keeps different whole numbers out of each other's
// reach, at any radius.
func (c *Cache) Open(scales []float64) {
	scales = slices.Clone(scales)
	for d, kind := range c.space.Kinds {
		if kind == space.Integer {
			scales[d] = 1e100
		}
	}
	c.base = New(c.backend, scales, Capacity(c.config.Bytes, len(scales)), c.config.Widest)
}

// Borrow fills in the NaN scores, from first on, of the positions that are within
// a radius of a record.
func (c *Cache) Borrow(positions kernel.Matrix, scores []float64, first int, radius float64) {
	const lookupNanos = 200
	n := len(scores)
	length, threads := kernel.Padded(min(n/64+1, 64)), c.pool.ThreadsFor(float64(n)*lookupNanos)
	for len(c.borrowers) < parallel.Workers(n, length, threads) {
		c.borrowers = append(c.borrowers, &borrower{snapper: c.space.NewSnapper(c.backend)})
	}
	c.positions, c.scores, c.first, c.radius = positions, scores, first, radius
	c.pool.Run(n, length, threads, c.task)
	for _, b := range c.borrowers {
		c.Hits, c.Misses = c.Hits+b.hits, c.Misses+b.misses
		b.hits, b.misses = 0, 0
	}
}

func (c *Cache) borrowPart(worker, lo, hi int) {
	b := c.borrowers[worker]
	for ; lo < hi; lo += kernel.Lanes {
		end := min(lo+kernel.Lanes, hi)
		c.base.Aim(&b.search, b.snapper.Decode(c.positions.Slice(lo, end)))
		for i := max(lo, c.first); i < end; i++ {
			if !math.IsNaN(c.scores[i]) {
				continue
			}
			if borrowed, ok := b.search.Nearest(i-lo, c.radius); ok {
				c.scores[i] = borrowed
				b.hits++
			} else {
				b.misses++
			}
		}
	}
}

// Remember records some of the positions, which have been evaluated. Their indices ascend.
func (c *Cache) Remember(positions kernel.Matrix, scores []float64, evaluated []int) {
	end := 0 // of the tile that is staged
	for _, i := range evaluated {
		if lo := i - i%kernel.Lanes; i >= end {
			end = min(lo+kernel.Lanes, positions.Len())
			c.base.Stage(c.snapper.Decode(positions.Slice(lo, end)))
		}
		c.base.AddStaged(i%kernel.Lanes, scores[i])
	}
}

// Persist stores or loads the cache, as part of a checkpoint.
func (c *Cache) Persist(codec *store.Codec) {
	store.Int(codec, &c.Hits, &c.Misses)
	switch {
	case !codec.Bool(c.base != nil):
		c.base = nil
	case codec.Reading():
		c.loadBase(codec)
	default:
		c.storeBase(codec)
	}
}

func (c *Cache) storeBase(codec *store.Codec) {
	codec.Floats(c.base.Scales())
	store.Int(codec, new(c.base.Capacity()), new(c.base.Len()))
	for point, value := range c.base.All { // in the order that rebuilds the same base
		codec.Floats(point)
		codec.Float(&value)
	}
}

func (c *Cache) loadBase(codec *store.Codec) {
	scales, capacity, value := make([]float64, c.space.Dim()), 0, 0.0
	codec.Floats(scales)
	store.Int(codec, &capacity)
	c.base = New(c.backend, scales, capacity, c.config.Widest)
	point := make([]float64, len(scales))
	for range codec.Count(0, len(scales)+1) {
		codec.Floats(point)
		codec.Float(&value)
		if codec.Require(capacity >= 2) {
			c.base.Add(point, value)
		}
	}
}
