package table

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestLimits(t *testing.T) {
	checkRefusal(t, strings.Repeat("\n", maxLines+1), Options{}, errTooLong.Error())
	checkRefusal(t, "x,y\n1,2\n1"+strings.Repeat(",2", maxColumns), Options{}, errTooWide.Error())
}

func TestLargeFileIsRefusedUnread(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "sparse.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	if err := file.Truncate(maxBytes + 1); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(file, xy, nil, Options{}); !errors.Is(err, errTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestATableBeyondMemoryIsRefusedWithItsSize(t *testing.T) {
	defer func(actual func() uint64) { availableMemory = actual }(availableMemory)
	availableMemory = func() uint64 { return 70 << 20 }
	outcome{usual, 0, ""}.check(t, dialects[0].text, Options{})
	checkRefusal(t, "x,y\n"+strings.Repeat("1,2\n", 1<<18), Options{}, "MiB of memory, and 7")
}

func BenchmarkMillionRows(b *testing.B) {
	for _, c := range []struct{ name, header, row string }{
		{"short", "x,y", "%.3f,%.4f\n"},
		{"17 digits", "x,y", "%.17g,%.17g\n"},
		{"savetxt", "# x y", "%.18e %.18e\n"},
		{"CRLF", "x,y", "%.3f,%.4f\r\n"},
		{"labelled", "sample,x,y", "run,%.3f,%.4f\n"},
	} {
		b.Run(c.name, func(b *testing.B) {
			text, rng := []byte(c.header+"\n"), rand.New(rand.NewPCG(1, 2))
			for i := range 1_000_000 {
				text = fmt.Appendf(text, c.row, float64(i)/997, 20+10*rng.NormFloat64())
			}
			path := filepath.Join(b.TempDir(), "table.csv")
			if err := os.WriteFile(path, text, 0o600); err != nil {
				b.Fatal(err)
			}
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				file, err := os.Open(path)
				if err != nil {
					b.Fatal(err)
				}
				_, err = Read(file, xy, builtIns, Options{})
				if err := errors.Join(err, file.Close()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
