package swarm

import (
	"maps"
	"slices"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// What goes into a fingerprint is part of the file formats, and must never change.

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
func problemFingerprint(p *Problem) store.Fingerprint {
	var constraints []any
	for _, c := range p.Constraints {
		constraints = append(constraints, identityOf(c.Function), c.Equality, c.Tolerance)
	}
	bounds := p.Bounds
	if len(bounds) == 0 {
		bounds = p.Init
	}
	return store.Fingerprint{
		store.NewAspect("objective", identityOf(p.Objective), p.ID, p.Maximize),
		store.NewAspect("bounds", rangeParts(bounds)...),
		store.NewAspect("constraints", constraints...),
	}
}

// startFingerprint adds where the particles start, and so covers all of a problem.
func startFingerprint(p *Problem) store.Fingerprint {
	init := p.Init
	if len(init) == 0 {
		init = p.Bounds
	}
	return append(problemFingerprint(p), store.NewAspect("start", append(rangeParts(init), p.Start)...))
}

// runFingerprint adds what decides the search. The limits are left out, so that a
// run can be extended.
func runFingerprint(p *Problem, o *Options, algorithm string) store.Fingerprint {
	var settings []any
	for _, key := range slices.Sorted(maps.Keys(o.Settings)) {
		settings = append(settings, key, o.Settings[key])
	}
	return append(startFingerprint(p),
		store.NewAspect("algorithm", algorithm),
		store.NewAspect("settings", append(settings, o.Knowledge != "")...),
		store.NewAspect("number of particles", o.Particles),
	)
}
