package kernel

// Stencil finds the leaders of a run of particles that starts at first, and
// whose neighbours all lie at the same offsets. Each leader is the neighbour
// with the lowest score, and the earliest offset wins a tie.
func (b Backend) Stencil(leaders []int, scores []float64, first int, offsets []int) {
	require(len(offsets) > 0, "Stencil: no offsets")
	for _, offset := range offsets {
		start := first + offset
		require(start >= 0 && start <= len(scores)-len(leaders), "Stencil: a neighbour is outside the swarm")
	}
	n := len(leaders)
	if n < Lanes {
		stencilGo(leaders, scores, first, offsets)
		return
	}
	stencil := b.kernels().stencil
	stencil(leaders[:n&^(Lanes-1)], scores, first, offsets)
	if n%Lanes != 0 { // a last, overlapping vector does the rest
		stencil(leaders[n-Lanes:], scores, first+n-Lanes, offsets)
	}
}

func stencilGo(leaders []int, scores []float64, first int, offsets []int) {
	for i := range leaders {
		leader := first + i + offsets[0]
		for _, offset := range offsets[1:] {
			if neighbour := first + i + offset; scores[neighbour] < scores[leader] {
				leader = neighbour
			}
		}
		leaders[i] = leader
	}
}

// Gather copies particle picks[i] of src to particle i of dst. There is a pick
// for each particle of dst, padding included.
func (b Backend) Gather(dst, src Matrix, picks []int) { b.gather(dst, src, picks, nil) }

// A route tells the AVX-512 move where a tile's leaders are: the addresses of two
// tiles, and for each lane one of their sixteen. Given routes, that back end's
// gather only copies the tiles that two do not serve. The others ignore them.
//
//nolint:unused // only the assembly reads the fields
type route struct {
	first, second uintptr
	lanes         [Lanes]int64
}

func (b Backend) gather(dst, src Matrix, picks []int, routes []route) {
	require(dst.rows == src.rows && len(picks) == dst.lanes(), "Gather: arguments differ in size")
	if len(dst.data) > 0 {
		require(b.kernels().gather(dst, src, picks, routes), "Gather: a pick is outside the swarm")
	}
}

// gatherGo checks the picks itself, since a vector does that much faster.
func gatherGo(dst, src Matrix, picks []int, _ []route) (ok bool) {
	for i, pick := range picks {
		if pick < 0 || pick >= src.Len() {
			return false
		}
		to, from := dst.data[dst.offset(i):], src.data[src.offset(pick):]
		for at := 0; at < dst.Dim()*Lanes; at += Lanes {
			to[at] = from[at]
		}
	}
	return true
}
