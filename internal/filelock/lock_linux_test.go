package filelock

import (
	"os"
	"path/filepath"
	"testing"
)

func TestRivalsTakeTurnsOnASharedFileSystem(t *testing.T) { contend(t, lockBeside) }

func TestAKilledHolderLeavesNoFileOnALocalDisk(t *testing.T) {
	dir, err := os.Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = dir.Close() }()
	if !isLocal(dir) {
		t.Skip("the temporary directory is not on a local file system")
	}
	startHolder(t, filepath.Join(dir.Name(), "run"))()
	wantNoFiles(t, dir.Name())
}
