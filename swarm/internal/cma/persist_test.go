package cma

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// reload writes a file, and reads a cloud from it.
func reload(t *testing.T, limits []kernel.Limit, write func(*store.Codec)) (loaded *Cloud, err error) {
	format, path := store.Format{Kind: "cloud", Version: 1}, filepath.Join(t.TempDir(), "cloud")
	if err := format.Write(path, write); err != nil {
		t.Fatal(err)
	}
	err = format.Read(path, func(codec *store.Codec) error {
		loaded = Load(codec, fastest(), limits)
		return nil
	})
	return loaded, err
}

func TestResumesWithTheSameBits(t *testing.T) {
	for _, dim := range []int{1, 13, 101} {
		straight, resumed := usual(fastest(), dim, 11), usual(fastest(), dim, 11)
		for _, c := range []*Cloud{straight, resumed} {
			c.SetLeastSpreads(append(repeat(0, dim-1), 1.5))
		}
		for range 12 {
			for _, act := range []func(*Cloud){
				func(c *Cloud) { c.Sample(); project(c, 4) },
				func(c *Cloud) { c.Update(scoreOf(t, c, rastrigin), true) },
			} {
				act(straight)
				act(resumed)
				var err error
				resumed, err = reload(t, resumed.limits, resumed.Persist)
				if err != nil {
					t.Fatal(err)
				}
			}
		}
		testkit.SameBits(t, "points", resumed.Sample().Data(), straight.Sample().Data())
		testkit.SameBits(t, "scores", []float64{resumed.Best(), resumed.Median()}, []float64{straight.Best(), straight.Median()})
	}
}

func TestMalformedFiles(t *testing.T) {
	limits, random := box(3, -5, 5), testkit.Random()
	limits[1].Upper = -5
	const header, words = 7, 8*4 + 5*2 + 8 + 8*4 + 2*3 + 8*3
	for _, samples := range []int{math.MinInt, -1, 0, 3, 4, 5, 8, 9, 1 << 40} {
		for _, length := range []int{0, words - 1, words, words, words, words + 1} {
			c, err := reload(t, limits, func(codec *store.Codec) {
				noise := make([]float64, length)
				testkit.Fill(random, noise, 10, 0.5)
				store.Ints(codec, []int{samples, header - 1: 0})
				codec.Floats(noise)
			})
			if fits := samples >= 4 && samples <= 8 && length == words; fits != (err == nil) {
				t.Fatalf("%d samples in %d words: error %v", samples, length, err)
			}
			c.Update(scoreOf(t, c, sphere), true)
			for range 5 {
				generation(t, c, sphere)
			}
		}
	}
}
