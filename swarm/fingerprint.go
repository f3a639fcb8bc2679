package swarm

import (
	"fmt"
	"maps"
	"slices"

	"github.com/minio/sha256-simd"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A fingerprint ties a file to what it was made for. It has a hash for each
// aspect, so that a refusal can say which one differs.
//
// What goes into a hash is part of the file formats, and must never change.
type fingerprint []aspect

type aspect struct {
	name string
	hash [sha256.Size]byte
}

func newAspect(name string, parts ...any) aspect {
	hash := sha256.New()
	for _, part := range parts {
		_, _ = fmt.Fprintln(hash, part) // a hash does not fail
	}
	return aspect{name, [sha256.Size]byte(hash.Sum(nil))}
}

func identityOf(objective fitness.Objective) string {
	if identified, ok := objective.(fitness.Identified); ok {
		return identified.Identity()
	}
	return ""
}

func rangeParts(ranges []Range) (parts []any) {
	for _, r := range ranges {
		parts = append(parts, r.Lower, r.Upper, int(r.Kind))
	}
	return parts
}

// problemFingerprint covers all that decides a point's score.
func problemFingerprint(p *Problem) fingerprint {
	var constraints []any
	for _, c := range p.Constraints {
		constraints = append(constraints, identityOf(c.Function), c.Equality, c.Tolerance)
	}
	bounds := p.Bounds
	if len(bounds) == 0 {
		bounds = p.Init
	}
	return fingerprint{
		newAspect("objective", identityOf(p.Objective), p.ID, p.Maximize),
		newAspect("bounds", rangeParts(bounds)...),
		newAspect("constraints", constraints...),
	}
}

// runFingerprint adds what decides the search. The limits are left out, so that a
// run can be extended.
func runFingerprint(p *Problem, o *Options, algorithm string) fingerprint {
	var settings []any
	for _, key := range slices.Sorted(maps.Keys(o.Settings)) {
		settings = append(settings, key, o.Settings[key])
	}
	init := p.Init
	if len(init) == 0 {
		init = p.Bounds
	}
	return append(problemFingerprint(p),
		newAspect("start", append(rangeParts(init), p.Start)...),
		newAspect("algorithm", algorithm),
		newAspect("settings", append(settings, o.Knowledge != "")...),
		newAspect("number of particles", o.Particles),
	)
}

// persist stores the fingerprint, or checks a file's against it.
func (f fingerprint) persist(c *store.Codec) error {
	for _, own := range f {
		stored := own.hash
		if store.Ints(c, stored[:]); stored != own.hash {
			return fmt.Errorf("is from another problem or run, which differs in its %s: name another file, or restore that", own.name)
		}
	}
	return nil
}
