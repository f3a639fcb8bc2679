package moves

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

const streamWords = len(kernel.Stream{})

// LoadStream returns particle i's stream, from the data of some [kernel.Streams].
func LoadStream(streams []uint64, i int) kernel.Stream {
	column := streams[at(i, 0, streamWords):]
	return kernel.Stream{column[0], column[lanes], column[2*lanes], column[3*lanes]}
}

// StoreStream puts it back.
func StoreStream(streams []uint64, i int, s kernel.Stream) {
	column := streams[at(i, 0, streamWords):]
	column[0], column[lanes], column[2*lanes], column[3*lanes] = s[0], s[1], s[2], s[3]
}

// twoDraws makes two numbers in [0, c) of one word, as the move does in kernel/random.go.
func twoDraws(word uint64, c float64) (upper, lower float64) {
	const oneBits, twoTo20Bits = 0x3ff << 52, (0x3ff + 20) << 52
	return math.FMA(math.Float64frombits(word>>12|oneBits), c, -c),
		math.FMA(math.Float64frombits(word&math.MaxUint32|twoTo20Bits), c, -c*0x1p20)
}
