package knowledge

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
)

var format = store.Format{Kind: "knowledge base", Version: 1, Shared: true}

// A File is where the runs of one problem share what they have learnt.
type File struct {
	Path    string
	Problem store.Fingerprint
}

// contents is what a file holds.
type contents struct {
	scales  []float64
	best    score.Record // as the objective saw it
	records []float64    // each point and then its score, oldest first
}

func (f File) persist(c *store.Codec, held *contents, dim int) error {
	if err := f.Problem.Persist(c); err != nil {
		return err
	}
	held.scales = slice.Resize(held.scales, dim)
	c.Floats(held.scales)
	held.best.Persist(c, dim)
	held.records = slice.Resize(held.records, c.Count(len(held.records)/(dim+1), dim+1)*(dim+1))
	c.Floats(held.records)
	c.Require(!slices.ContainsFunc(held.records, math.IsNaN))
	return nil
}

// read returns nothing, and no error, if the file is not there yet.
func (f File) read(dim int) (*contents, error) {
	held := &contents{best: score.NewRecord(dim)}
	err := format.Read(f.Path, func(c *store.Codec) error { return f.persist(c, held, dim) })
	if errors.Is(err, fs.ErrNotExist) {
		return held, nil
	}
	return held, err
}

// Check refuses a file that is damaged, or that belongs to another problem.
func (c *Cache) Check(f File) error {
	_, err := f.read(c.space.Dim())
	return err
}

// Load adds a file's records to the cache, and returns the best of them, if any.
// A cache that was to measure its weights takes the file's.
func (c *Cache) Load(f File) (best score.Record, err error) {
	dim := c.space.Dim()
	held, err := f.read(dim)
	if err != nil || held.scales == nil {
		return held.best, err
	}
	if c.base == nil {
		c.Open(held.scales)
	}
	if count := len(held.records) / (dim + 1); count > c.base.Capacity() {
		return held.best, fmt.Errorf("%s holds %d records, and the setting memory leaves room for %d: raise it", f.Path, count, c.base.Capacity())
	}
	for record := range slices.Chunk(held.records, dim+1) {
		c.base.Add(record[:dim], record[dim])
	}
	if held.best.Exists() && !c.space.Encode(held.best.Position) {
		held.best.Score = score.Worst
	}
	return held.best, nil
}

// Save keeps what other runs have added to the file meanwhile, as far as there is
// room for it.
func (c *Cache) Save(f File, best *score.Record) error {
	dim := c.space.Dim()
	held, err := f.read(dim)
	if err != nil {
		return err
	}
	var search Search
	others := held.records[:0]
	for record := range slices.Chunk(held.records, dim+1) {
		if _, known := c.base.Nearest(&search, record[:dim], 0); !known {
			others = append(others, record...)
		}
	}
	room := (c.base.Capacity() - c.base.Len()) * (dim + 1)
	held.scales, held.records = c.base.Scales(), others[max(len(others)-room, 0):]
	for point, value := range c.base.All {
		held.records = append(append(held.records, point...), value)
	}
	if best.Score < held.best.Score {
		held.best.CopyFrom(best)
		c.space.Decode(held.best.Position)
	}
	return format.Write(f.Path, func(codec *store.Codec) { _ = f.persist(codec, held, dim) }) // only reading can differ
}
