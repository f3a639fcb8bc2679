//go:build cuda

package cuda

import "slices"

// PTX is the text of the shipped modules, as the next run loads them.
var PTX = []*string{&shippedPTX, &fusedPTX}

// Limits that tests lower, so that small problems reach them.
var MostTurns, BusyThreads, MostSpans, WantedBlocks = &mostTurns, &busyThreads, &mostSpans, &wantedBlocks

// Shutdown gives back every context that no run is using, and forgets any fatal error, as the
// end of the process would.
func Shutdown() error {
	fatal.Store(0)
	contexts.Lock()
	live := slices.Clone(contexts.live)
	contexts.Unlock()
	for _, c := range live {
		g := &gpu{}
		g.join(c.device)
		c.retire()
		g.leave()
		if g.err != nil {
			return g.err
		}
	}
	return nil
}
