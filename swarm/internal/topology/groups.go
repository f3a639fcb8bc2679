package topology

import (
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

type groups struct {
	fixed
	size int
}

// Groups is isolated swarms of the size that the user sets.
func Groups(particles int, set *settings.Reader) Topology {
	return GroupsOf(min(set.Count("size", 10, 1), particles))
}

// GroupsOf is isolated swarms: runs of consecutive particles, each of which
// follows its own best. The last may be short.
func GroupsOf(size int) Topology { return &groups{size: size} }

func (g *groups) Shape() Shape { return Shape{Group: g.size, Reach: g.size - 1} }

// A knownLeader spares a group that spans many blocks a search for each.
type knownLeader struct {
	end, iteration int // the group's, and when it was searched
	index          int
}

func (g *groups) Lead(s *State, scratch *Scratch, first int, leaders []int) {
	known, iteration := &scratch.group, s.Iteration+scratch.Ahead
	for lo := first - first%g.size; len(leaders) > 0; lo += g.size {
		hi := min(lo+g.size, s.Len())
		if known.end != hi || known.iteration != iteration {
			*known = knownLeader{hi, iteration, s.BestOf(lo, hi)}
		}
		run := min(hi-first, len(leaders))
		slice.Fill(leaders[:run], known.index)
		first, leaders = first+run, leaders[run:]
	}
}
