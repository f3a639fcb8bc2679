package tiles

// Listeners are a tile of particles, each of which hears itself and some others. It hears
// particle c if c*Step + Start, in 64 bits that wrap around, is below a limit.
type Listeners struct {
	Own, Step           [lanes]uint64
	StartLow, StartHigh [lanes]uint64 // for a c below its own number, and above
}

// FirstHeard returns the first candidate that each listener hears, or -1. Candidates are
// below 2³², and the limit is above zero. The kernel takes a copy, so that l can stay on a stack.
func (k *Kernels) FirstHeard(l *Listeners, candidates []uint64, limit uint64) [lanes]int64 {
	require(len(candidates) > 0 && limit > 0, "FirstHeard: there is nobody to hear")
	return k.firstHeard(*l, candidates, limit)
}

func firstHeardGo(l Listeners, candidates []uint64, limit uint64) (leaders [lanes]int64) {
	for i, own := range l.Own {
		leaders[i] = -1
		step, low, high := l.Step[i], l.StartLow[i], l.StartHigh[i]
		for _, c := range candidates {
			below := uint64(int64(c-own) >> 63) // all ones or none, to spare a branch
			if c == own || c*step+high+(low-high)&below < limit {
				leaders[i] = int64(c)
				break
			}
		}
	}
	return leaders
}
