package table

import (
	"fmt"

	"github.com/starling-pso/starling/internal/ram"
)

// These are the bytes that it takes to read and fit a table. Go hands memory
// back late, so they allow for what has become garbage.
const (
	bytesPerValue        = 64 // the column, the fit's copies of it, and the report's
	bytesPerEncodedByte  = 8  // in decoding to UTF-8
	bytesPerUnpackedByte = 5  // of a workbook
)

// availableMemory is a variable so that tests can be short of it.
var availableMemory = ram.Available

// checkMemory refuses to go on without room for more bytes, since Go cannot
// recover from running out. held is what the table takes already.
func checkMemory(held, more int) error {
	const (
		mib         = 1 << 20
		surelyThere = 8 * mib
		heapStep    = 64 * mib // Go maps its heap in pieces of this size
	)
	if more < surelyThere {
		return nil
	}
	needed, available := uint64(held+more+heapStep), uint64(held)+availableMemory()
	if needed > available {
		return fmt.Errorf("the table needs at least %d MiB of memory, and %d MiB is available: keep fewer rows or columns",
			(needed+mib-1)/mib, available/mib)
	}
	return nil
}
