// Package store writes and reads the files of checkpoints and knowledge bases.
// docs/formats.md describes them.
package store

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/minio/sha256-simd"

	"github.com/starling-pso/starling/internal/atomicfile"
)

// A Format is one kind of file. It starts with a line that names the kind, and a
// word with its version. It ends with the SHA-256 of all that.
type Format struct {
	Kind    string
	Version int  // that is written; every earlier one is read too
	Shared  bool // several processes may write one file
}

const bufferBytes = 64 << 10

func (f Format) heading() []byte { return []byte("starling " + f.Kind + "\n") }

// Write replaces a file, all at once or not at all.
func (f Format) Write(path string, body func(*Codec)) error {
	write := func(file io.Writer) error {
		hash := sha256.New()
		w := bufio.NewWriterSize(io.MultiWriter(file, hash), bufferBytes)
		c := &Codec{w: w, version: f.Version, buffer: make([]byte, bufferBytes)}
		_, c.err = w.Write(f.heading())
		Int(c, &f.Version)
		body(c)
		if c.err == nil {
			c.err = w.Flush()
		}
		if c.err == nil {
			_, c.err = file.Write(hash.Sum(nil))
		}
		return c.err
	}
	if f.Shared {
		return atomicfile.Write(path, write)
	}
	return atomicfile.WriteVia(path+".partial", path, write)
}

// Read checks a file's checksum, and only then lets body see any of it. An error
// from body is about what the file holds, and is completed with its name.
func (f Format) Read(path string, body func(*Codec) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read

	content, err := f.verify(file)
	if err != nil {
		return fmt.Errorf("%s %w", path, err)
	}
	c := &Codec{r: &io.LimitedReader{R: bufio.NewReaderSize(content, bufferBytes), N: content.Size()}, buffer: make([]byte, bufferBytes)}
	Int(c, &c.version)
	if c.version > f.Version {
		return fmt.Errorf("%s is a %s of version %d, and needs a newer Starling", path, f.Kind, c.version)
	}
	c.Require(c.version > 0)
	if err := body(c); err != nil && c.err == nil {
		return fmt.Errorf("%s %w", path, err)
	}
	if !c.Require(c.r.N == 0) {
		return fmt.Errorf("%s %w", path, f.damaged(c.err))
	}
	return nil
}

// verify returns what lies between the heading and the checksum.
func (f Format) verify(file *os.File) (*io.SectionReader, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, fmt.Errorf("cannot be read: %w", err)
	}
	heading, end := make([]byte, len(f.heading())), info.Size()-sha256.Size
	if _, err := file.ReadAt(heading, 0); err != nil || !bytes.Equal(heading, f.heading()) {
		return nil, fmt.Errorf("is not a Starling %s, or its start is damaged: name another file", f.Kind)
	}
	if end < int64(len(heading)) {
		return nil, f.damaged(errors.New("it is cut short"))
	}
	hash, stated := sha256.New(), make([]byte, sha256.Size)
	if _, err = io.Copy(hash, io.NewSectionReader(file, 0, end)); err == nil {
		_, err = file.ReadAt(stated, end)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot be read: %w", err)
	}
	if !bytes.Equal(stated, hash.Sum(nil)) {
		return nil, f.damaged(errors.New("its checksum is wrong"))
	}
	return io.NewSectionReader(file, int64(len(heading)), end-int64(len(heading))), nil
}

func (f Format) damaged(cause error) error {
	return fmt.Errorf("is a damaged %s (%w): restore it from a copy, or move it away to start afresh", f.Kind, cause)
}
