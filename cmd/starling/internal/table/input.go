package table

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
)

// The limits on a table. docs/tables.md states them.
const (
	maxBytes      = 512 << 20
	maxLines      = 10_000_000
	maxColumns    = 16_384
	maxUnpacked   = 1 << 30 // bytes in a workbook
	maxSheetCells = 100_000_000
)

var (
	errTooLarge = fmt.Errorf("the file is larger than the limit of %d MiB: keep fewer rows or columns", maxBytes>>20)
	errTooLong  = fmt.Errorf("the file has more than the limit of %d lines: keep fewer rows", maxLines)
	errTooWide  = fmt.Errorf("the table has more than the limit of %d columns: keep those that the model uses", maxColumns)
)

// readAll refuses a file that is too large without reading it, if it can.
func readAll(r io.Reader) (string, error) {
	size := sizeOf(r)
	if size > maxBytes {
		return "", errTooLarge
	}
	// A file comes in one part. The parts of a pipe have to be joined.
	const firstPart, laterPart = 64 << 10, 8 << 20
	var parts []string
	for total, length := 0, max(int(size)+1, firstPart); total <= maxBytes; length = laterPart {
		if err := checkMemory(total, total+length); err != nil {
			return "", err
		}
		var part strings.Builder
		part.Grow(length)
		_, err := io.CopyN(&part, r, int64(length))
		parts, total = append(parts, part.String()), total+part.Len()
		if errors.Is(err, io.EOF) && total <= maxBytes {
			return strings.Join(parts, ""), nil
		} else if err != nil && !errors.Is(err, io.EOF) {
			return "", fmt.Errorf("cannot read the table: %w", err)
		}
	}
	return "", errTooLarge
}

// sizeOf returns the size of a regular file, and zero for any other reader.
func sizeOf(r io.Reader) int64 {
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	}
	return 0
}

func isZip(content string) bool { return strings.HasPrefix(content, "PK\x03\x04") }

// checkFormat names the formats that are most often mistaken for a table.
func checkFormat(content string) error {
	switch {
	case strings.HasPrefix(content, "\xd0\xcf\x11\xe0"):
		return errors.New("the file is an old .xls workbook, or has a password: save it as xlsx or CSV, without a password")
	case strings.HasPrefix(content, "\x1f\x8b"):
		return errors.New("the file is compressed with gzip: unpack it first")
	case strings.HasPrefix(content, "%PDF-"):
		return errors.New("the file is a PDF: copy its table into a CSV file")
	}
	return nil
}
