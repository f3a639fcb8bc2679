package knowledge

import "math/bits"

// A table is a hash table of records by their cells.
type table struct {
	room    int // for how many records it was made
	buckets []bucket
	pages   []*page // filled in order
}

// A bucket is one cache line of entries, followed by zeros. An entry is a tag from
// the cell's key, which is never zero, above the record's place in the pages.
type bucket [16]uint32

const (
	placeBits   = 24
	mostBuckets = 1 << placeBits / len(bucket{})
)

func (b *bucket) full() bool { return b[len(b)-1] != 0 }

// entries counts those of a bucket that is not full, by halving and with no branch.
func (b *bucket) entries() (n int) {
	for step := len(b) / 2; step > 0; step /= 2 {
		n += step * int(min(b[n+step-1], 1))
	}
	return n
}

// newTable returns one whose buckets some records will fill to a third.
func newTable(records int) table {
	return table{room: records, buckets: make([]bucket, min(3*min(records, 1<<placeBits)/len(bucket{})+1, mostBuckets))}
}

func (t *table) empty(s *stock) {
	clear(t.buckets)
	s.takeBack(t.pages...)
	t.pages = t.pages[:0]
}

func (t *table) locate(key uint64) (b *bucket, tag uint32) {
	key = (key ^ key>>32) * 0x9e3779b97f4a7c15
	index, rest := bits.Mul64(key, uint64(len(t.buckets)))
	return &t.buckets[index], max(uint32(rest>>(32+placeBits)), 1)
}

// prefetch reads the buckets of some cells, so that the waits for memory overlap. The
// caller must store the result, or the compiler would drop the reads.
func (t *table) prefetch(keys []uint64) (unused uint32) {
	if t.buckets == nil {
		return 0
	}
	for _, key := range keys {
		b, _ := t.locate(key)
		unused += b[0]
	}
	return unused
}

// add reports false if the bucket is full.
func (t *table) add(s *stock, r record, key uint64) bool {
	b, tag := t.locate(key)
	if b.full() {
		return false
	}
	if len(t.pages) == 0 || t.pages[len(t.pages)-1].n == pageSize {
		t.pages = append(t.pages, s.page())
	}
	last := len(t.pages) - 1
	b[b.entries()] = tag<<placeBits | uint32(last*pageSize+t.pages[last].n)
	t.pages[last].addRow(r)
	return true
}

// search offers s the records of one cell, whose serial numbers start at first. It
// reports whether the bucket is full, so that the cell may have more.
func (t *table) search(s *Search, key uint64, first int) (full bool) {
	b, tag := t.locate(key)
	for _, entry := range b { // zeros too: a loop that stopped at one could not be predicted
		if entry>>placeBits == tag {
			place := int(entry & (1<<placeBits - 1))
			s.compare(t.pages[place/pageSize], place%pageSize, first)
		}
	}
	return b.full()
}

// searchAll offers s every record.
func (t *table) searchAll(s *Search, first int) {
	for _, p := range t.pages {
		for slot := range p.n {
			s.compare(p, slot, first)
		}
	}
}
