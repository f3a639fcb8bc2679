package shard

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"runtime"

	"github.com/starling-pso/starling/swarm/internal/slice"
)

// A journal is a file of the requests that have made a shard what it is, each after its
// length. It lasts no longer than the process, so it needs no version or checksum.
type journal struct {
	file *os.File
	size int64
}

func newJournal(folder string) (*journal, error) {
	file, err := os.CreateTemp(folder, ".starling-shard-*")
	if err != nil {
		return nil, cannotSave(err)
	}
	_ = os.Remove(file.Name()) // so that even a killed run leaves nothing; Windows refuses until it is closed
	j := &journal{file: file}
	runtime.AddCleanup(j, discard, file)
	return j, nil
}

func discard(file *os.File) {
	if file.Close() == nil && runtime.GOOS == "windows" {
		_ = os.Remove(file.Name())
	}
}

func cannotSave(err error) error {
	return fmt.Errorf("its state cannot be saved: %w: make room beside the checkpoint, or without one in TMPDIR", err)
}

func (j *journal) append(request []byte) error {
	for _, part := range [...][]byte{binary.LittleEndian.AppendUint64(nil, uint64(len(request))), request} {
		if _, err := j.file.Write(part); err != nil {
			return cannotSave(err)
		}
		j.size += int64(len(part))
	}
	return nil
}

// replay hands over each request in turn, until there is an error.
func (j *journal) replay(each func(request []byte) error) error {
	defer runtime.KeepAlive(j)
	file := bufio.NewReader(io.NewSectionReader(j.file, 0, j.size))
	var request []byte
	for done := int64(0); done < j.size; done += 8 + int64(len(request)) {
		var length uint64
		err := binary.Read(file, binary.LittleEndian, &length)
		if err == nil {
			request = slice.Resize(request, int(min(length, uint64(j.size))))
			_, err = io.ReadFull(file, request)
		}
		if err != nil {
			return fmt.Errorf("its saved state cannot be read: %w", err)
		}
		if err := each(request); err != nil {
			return err
		}
	}
	return nil
}
