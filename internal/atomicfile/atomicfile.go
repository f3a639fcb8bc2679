// Package atomicfile writes files that are never seen half written.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Write replaces the file at path with what write produces. If anything fails,
// or the process or the machine dies, the old file is left as it was. Several
// processes may write one path at once: the last wins.
func Write(path string, write func(io.Writer) error) error {
	return WriteVia(fmt.Sprintf("%s.%x.partial", path, rand.Uint64()), path, write)
}

// WriteVia is [Write] for a path that has one writer. Naming the temporary file
// means that one left by a killed process is reused, and does not fill the disk.
func WriteVia(temporary, path string, write func(io.Writer) error) error {
	err := writeAndSync(temporary, write)
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // it may never have been made
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err // the temporary name would only confuse
		}
		return fmt.Errorf("cannot write %s: %w", path, err)
	}

	// This makes the rename itself durable. Some systems cannot, and need not.
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return nil
}

func writeAndSync(path string, write func(io.Writer) error) (err error) {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer func() {
		if closeErr := file.Close(); err == nil {
			err = closeErr
		}
	}()
	buffered := bufio.NewWriter(file)
	if err := write(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return file.Sync()
}
