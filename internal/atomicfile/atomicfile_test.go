package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestAFailedWriteLeavesTheOldFileAndNoOther(t *testing.T) {
	dir := t.TempDir()
	path, errFull := filepath.Join(dir, "result"), errors.New("full")
	for _, c := range []struct {
		text string
		err  error
		want string
	}{{"old", nil, "old"}, {"half", errFull, "old"}, {"new", nil, "new"}} {
		err := Write(path, func(w io.Writer) error {
			_, err := io.WriteString(w, c.text)
			return errors.Join(err, c.err)
		})
		got, _ := os.ReadFile(path)
		if files, _ := os.ReadDir(dir); !errors.Is(err, c.err) || string(got) != c.want || len(files) != 1 {
			t.Errorf("%+v: error %v, text %q, files %v", c, err, got, files)
		}
	}
}
