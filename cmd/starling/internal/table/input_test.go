package table

import (
	"errors"
	"fmt"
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

func BenchmarkMillionRows(b *testing.B) {
	text := []byte("sample,x,y\n")
	for i := range 1_000_000 {
		text = fmt.Appendf(text, "run %d,%d,%.6f\n", i%7, i, float64(i)/7)
	}
	content := string(text)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Read(strings.NewReader(content), xy, builtIns, Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
