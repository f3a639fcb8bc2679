// Package ledger stores the finished problems of a job of many, so that a later run
// does only the rest. docs/formats.md describes the file.
package ledger

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/starling-pso/starling/internal/atomicfile"
	"github.com/starling-pso/starling/swarm"
	"github.com/starling-pso/starling/swarm/many"
)

const (
	heading = "starling ledger\n"
	version = 1
)

// A Ledger is what a job has finished.
type Ledger struct {
	Seed      uint64
	Job, Data Digest
	Entries   []Entry
}

// An Entry is the result of one problem.
type Entry struct {
	Problem int
	Result  *many.Result
}

// A Digest stands for some texts and numbers.
type Digest [sha256.Size]byte

// DigestOf takes values of the types string, []string, []float64 and []int.
func DigestOf(values ...any) Digest {
	hash := sha256.New()
	w := &writer{to: hash}
	for _, value := range values {
		switch value := value.(type) {
		case string:
			w.text(value)
		case []string:
			writeList(w, value, w.text)
		case []float64:
			writeList(w, value, w.number)
		default:
			writeList(w, value.([]int), w.count)
		}
	}
	_ = w.flush() // a hash cannot fail
	return Digest(hash.Sum(nil))
}

// Save replaces the file at path, which it never leaves half written.
func (l *Ledger) Save(path string) error {
	return atomicfile.WriteVia(path+".partial", path, func(file io.Writer) error {
		hash := sha256.New()
		w := &writer{to: io.MultiWriter(file, hash), buffer: []byte(heading)}
		w.word(version)
		w.word(l.Seed)
		w.buffer = append(append(w.buffer, l.Job[:]...), l.Data[:]...)
		writeList(w, l.Entries, w.entry)
		if err := w.flush(); err != nil {
			return err
		}
		_, err := file.Write(hash.Sum(nil))
		return err
	})
}

// ErrDamaged tells of a file that was a ledger.
var ErrDamaged = errors.New("it is damaged")

// Load reads what Save wrote.
func Load(path string) (*Ledger, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if !bytes.HasPrefix(content, []byte(heading)) {
		return nil, errors.New("it is no checkpoint of fit --by or run --each")
	}
	end := max(len(content)-sha256.Size, len(heading))
	r := &reader{rest: content[len(heading):end]}
	if v := r.word(); v > version {
		return nil, fmt.Errorf("it has version %d, from a newer Starling", v)
	}
	if sum := sha256.Sum256(content[:end]); !bytes.Equal(sum[:], content[end:]) {
		return nil, ErrDamaged
	}
	l := &Ledger{Seed: r.word(), Job: Digest(r.take(sha256.Size)), Data: Digest(r.take(sha256.Size))}
	if l.Entries = readList(r, r.entry); r.short || len(r.rest) > 0 {
		return nil, ErrDamaged
	}
	return l, nil
}

func (w *writer) entry(e Entry) {
	r, feasible, failure := e.Result, 0, []string(nil)
	if r.Feasible {
		feasible = 1
	}
	if r.Err != nil {
		failure = []string{r.Err.Error()}
	}
	w.count(e.Problem)
	w.count(r.Rows)
	w.count(feasible)
	w.number(r.F)
	writeList(w, r.X, w.number)
	writeList(w, r.StandardErrors, w.number)
	w.text(string(r.Stop))
	writeList(w, r.Warnings, w.text)
	writeList(w, failure, w.text)
}

func (r *reader) entry() Entry {
	e := Entry{int(r.word()), &many.Result{
		Rows: int(r.word()), Feasible: r.word() == 1, F: r.number(), X: readList(r, r.number), StandardErrors: readList(r, r.number),
		Stop: swarm.Reason(r.text()), Warnings: readList(r, r.text),
	}}
	for _, failure := range readList(r, r.text) {
		e.Result.Err = errors.New(failure)
	}
	return e
}

// A writer writes little-endian words, and keeps the first error.
type writer struct {
	to     io.Writer
	buffer []byte
	err    error
}

func (w *writer) flush() error {
	if w.err == nil {
		_, w.err = w.to.Write(w.buffer)
	}
	w.buffer = w.buffer[:0]
	return w.err
}

func (w *writer) word(n uint64) {
	if w.buffer = binary.LittleEndian.AppendUint64(w.buffer, n); len(w.buffer) > 1<<16 {
		_ = w.flush() // the last one tells
	}
}

func (w *writer) count(n int)      { w.word(uint64(n)) }
func (w *writer) number(x float64) { w.word(math.Float64bits(x)) }

func (w *writer) text(s string) {
	w.count(len(s))
	w.buffer = append(w.buffer, s...)
}

func writeList[T any](w *writer, list []T, write func(T)) {
	w.count(len(list))
	for _, item := range list {
		write(item)
	}
}

// A reader gives zeros once it has run short.
type reader struct {
	rest  []byte
	short bool
}

func (r *reader) take(n int) (taken []byte) {
	if n > len(r.rest) {
		r.rest, r.short = nil, true
		return make([]byte, n)
	}
	taken, r.rest = r.rest[:n], r.rest[n:]
	return taken
}

func (r *reader) word() uint64    { return binary.LittleEndian.Uint64(r.take(8)) }
func (r *reader) number() float64 { return math.Float64frombits(r.word()) }
func (r *reader) text() string    { return string(r.take(r.length())) }

// length is that of a text or a list, which cannot be longer than the file.
func (r *reader) length() int {
	n := r.word()
	if n > uint64(len(r.rest)) {
		r.rest, r.short, n = nil, true, 0
	}
	return int(n)
}

func readList[T any](r *reader, read func() T) (list []T) {
	for range r.length() {
		list = append(list, read())
	}
	return list
}
