package kernel

import (
	"math"
	"math/bits"
)

// A Stream is the xoshiro256+ generator of Blackman and Vigna. It is a
// [math/rand/v2.Source]. Its lowest three bits are weak, which does not matter
// to a floating-point number.
type Stream [streamWords]uint64

const streamWords = 4

// NewStream returns stream number index of a seed. All of a seed's streams
// take their state from one SplitMix64 sequence, four words each.
func NewStream(seed, index uint64) Stream {
	const increment = 0x9e3779b97f4a7c15
	var s Stream
	position := splitMix(seed+increment) + index*streamWords*increment
	for i := range s {
		position += increment
		s[i] = splitMix(position)
	}
	return s
}

func splitMix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Uint64 returns the next 64 random bits.
func (s *Stream) Uint64() uint64 {
	s0, s1 := s[0], s[1]
	s2, s3 := s[2]^s0, s[3]^s1
	result := s0 + s[3]
	*s = Stream{s0 ^ s3, s1 ^ s2, s2 ^ s1<<17, bits.RotateLeft64(s3, 45)}
	return result
}

// Float64 returns a number that is uniform in [0, 1).
func (s *Stream) Float64() float64 { return upperDraw(s.Uint64(), 1) }

// Normal returns a standard normal variate. Unlike that of math/rand, it has
// the same bits on every machine.
func (s *Stream) Normal() float64 {
	radius := math.Sqrt(-2 * Log(1-s.Float64()))
	return float64(radius * SinPi(float64(2*s.Float64())))
}

const (
	oneBits      = 0x3ff << 52
	mantissaBits = 1<<52 - 1
)

// upperDraw and lowerDraw make two numbers in [0, c) of one word, by using its
// bits as a mantissa. The numbers' leading 32 bits are independent.
func upperDraw(word uint64, c float64) float64 {
	return math.FMA(math.Float64frombits(word>>12|oneBits), c, -c)
}

func lowerDraw(word uint64, c float64) float64 {
	const twoTo20Bits = (0x3ff + 20) << 52
	return math.FMA(math.Float64frombits(word&math.MaxUint32|twoTo20Bits), c, -c*0x1p20)
}

// Streams holds a [Stream] for each particle, tiled like a [Matrix]. What a
// particle draws thus depends on neither the vector width nor the thread.
type Streams struct {
	state []uint64
}

// NewStreams returns the streams of a seed that are numbered from first.
func NewStreams(seed, first uint64, particles int) Streams {
	s := Streams{aligned[uint64](Padded(particles) * streamWords)}
	for i := range Padded(particles) {
		storeStream(s.state, i, NewStream(seed, first+uint64(i)))
	}
	return s
}

// Slice returns a view of some particles' streams, as [Matrix.Slice] does.
func (s Streams) Slice(lo, hi int) Streams {
	return Streams{s.state[tileStart(lo)*streamWords : Padded(hi)*streamWords]}
}

// Data returns the storage itself, tile after tile, with the padding.
func (s Streams) Data() []uint64 { return s.state }

func (s Streams) cover(m Matrix) bool { return len(s.state) >= m.lanes()*streamWords }

func streamOffset(i int) int { return Matrix{rows: streamWords}.offset(i) }

func loadStream(state []uint64, i int) Stream {
	column := state[streamOffset(i):]
	return Stream{column[0], column[Lanes], column[2*Lanes], column[3*Lanes]}
}

func storeStream(state []uint64, i int, s Stream) {
	column := state[streamOffset(i):]
	column[0], column[Lanes], column[2*Lanes], column[3*Lanes] = s[0], s[1], s[2], s[3]
}

// Uniform draws each coordinate of dst from between its limits.
func (b Backend) Uniform(dst Matrix, streams Streams, limits []Limit) {
	require(streams.cover(dst) && len(limits) == dst.Dim(), "Uniform: arguments differ in size")
	if len(dst.data) > 0 {
		b.kernels().uniform(dst, streams.state, limits)
	}
}

func uniformGo(dst Matrix, streams []uint64, limits []Limit) {
	for i := range dst.lanes() {
		stream := loadStream(streams, i)
		for d, limit := range limits {
			dst.Set(i, d, limit.draw(&stream))
		}
		storeStream(streams, i, stream)
	}
}
