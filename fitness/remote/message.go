package remote

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// A message is encoded as its header, then the bits of its numbers, then its
// text. Everything is little-endian.
type message struct {
	kind    kind
	round   roundID
	task    uint32
	dim     uint32
	numbers []float64
	text    string
}

type header struct {
	Version          uint8
	Kind             kind
	Round            roundID
	Task, Dim, Count uint32
}

const (
	version    = 1
	headerSize = 30
	numberSize = 8
)

// A task that wants several numbers for each point says how many in a NATS
// header. A worker that knows nothing of it still answers, which shows it up.
const (
	outputsHeader     = "Starling-Outputs"
	outputsHeaderSize = 48 // at most, on the wire
)

// A roundID is random, so that runs which share a queue need not agree on one.
type roundID [16]byte

type kind uint8

const (
	kindTask     kind = iota + 1 // numbers are points of dim coordinates, one after another
	kindClaim                    // a worker has the task, and asks if it is wanted
	kindWanted                   // the run's answer to a claim,
	kindUnwanted                 // or, if it has the values already, this
	kindValues                   // numbers are the outputs of the task's points, one point after another
	kindFailure                  // text is the objective's error, and numbers its point if it has one
)

var errMalformed = errors.New("it is malformed")

// reply returns an empty message about the same task.
func (m message) reply(k kind) message { return message{kind: k, round: m.round, task: m.task} }

func (m message) encode() []byte {
	h := header{version, m.kind, m.round, m.task, m.dim, uint32(len(m.numbers))}
	data := make([]byte, 0, headerSize+numberSize*len(m.numbers)+len(m.text))
	data, _ = binary.Append(data, binary.LittleEndian, h) // its size is fixed, so it cannot fail
	for _, x := range m.numbers {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
	}
	return append(data, m.text...)
}

func decode(data []byte) (message, error) {
	if len(data) > 0 && data[0] != version {
		return message{}, fmt.Errorf("it has version %d, not %d: use the same Starling for runs and workers", data[0], version)
	}
	var h header
	if _, err := binary.Decode(data, binary.LittleEndian, &h); err != nil || !h.fits(len(data)-headerSize) {
		return message{}, errMalformed
	}
	m := message{kind: h.Kind, round: h.Round, task: h.Task, dim: h.Dim, numbers: make([]float64, h.Count)}
	body := data[headerSize:]
	for i := range m.numbers {
		m.numbers[i] = math.Float64frombits(binary.LittleEndian.Uint64(body[i*numberSize:]))
	}
	m.text = string(body[len(m.numbers)*numberSize:])
	return m, nil
}

// fits reports whether the header makes sense before a body of the given size.
func (h header) fits(size int) bool {
	textSize := int64(size) - numberSize*int64(h.Count)
	switch h.Kind {
	case kindTask:
		return textSize == 0 && h.Dim > 0 && h.Count > 0 && h.Count%h.Dim == 0
	case kindClaim, kindWanted, kindUnwanted, kindValues:
		return textSize == 0
	case kindFailure:
		return textSize >= 0
	default:
		return false
	}
}
