package machine

import (
	"math"
	"slices"
)

// never is the next use of a register that is dead.
const never = math.MaxInt32

// uses knows where in a function each register is read and written.
type uses struct {
	starts, positions []int32 // register r is read at positions[starts[r]:starts[r+1]]
	firstWrite        []int32 // -1 for a constant
	lastWrite         []int32
	virtuals          []virtual
	loops             []*loop // the innermost around each instruction, or nil
}

// A loop runs from a LoopHead to its Repeat.
type loop struct {
	head, end int32
	outer     *loop
	height    int // 1 if it holds no other
}

func findUses(f *function) *uses {
	n := len(f.regs)
	u := &uses{
		starts: make([]int32, n+2), firstWrite: slices.Repeat([]int32{-1}, n), lastWrite: make([]int32, n),
		virtuals: f.regs, loops: make([]*loop, len(f.code)),
	}
	var open *loop
	for i := range f.code {
		in, at := &f.code[i], int32(i)
		for _, r := range in.Src {
			u.starts[r+2]++
		}
		if u.lastWrite[in.Dst] = at; u.firstWrite[in.Dst] < 0 {
			u.firstWrite[in.Dst] = at
		}
		if in.Op == LoopHead {
			open = &loop{head: at, outer: open, height: 1}
		}
		if u.loops[i] = open; in.Op == Repeat {
			if open.end = at; open.outer != nil {
				open.outer.height = max(open.outer.height, open.height+1)
			}
			open = open.outer
		}
	}
	u.starts[2] = 0 // which counted the sources that are missing
	for r := 2; r < len(u.starts); r++ {
		u.starts[r] += u.starts[r-1]
	}
	u.positions = make([]int32, u.starts[n+1])
	for i := range f.code {
		for _, r := range f.code[i].Src {
			if r != 0 {
				u.positions[u.starts[r+1]] = int32(i)
				u.starts[r+1]++
			}
		}
	}
	return u
}

// next returns when a register is first read after an instruction. A read in the next turn
// of a loop counts as if that turn were written out after this one.
func (u *uses) next(r Reg, at int32) int32 {
	reads := u.positions[u.starts[r]:u.starts[r+1]]
	i, _ := slices.BinarySearch(reads, at+1)
	next := int32(never)
	if i < len(reads) {
		next = reads[i]
	}
	write := u.lastWrite[r]
	overwritten := u.virtuals[r].role == carried && at < write && next > write
	for l := u.loops[at]; l != nil && next > l.end && u.firstWrite[r] < l.head; l = l.outer {
		if overwritten && write < l.end { // before this loop turns again
			break
		}
		if first, _ := slices.BinarySearch(reads, l.head); first < i {
			return l.end + reads[first] - l.head
		}
	}
	if overwritten {
		return never
	}
	return next
}
