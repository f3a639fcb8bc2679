package main

import (
	"bytes"
	"os"
	"testing"
)

func TestTheProgramIsCurrent(t *testing.T) {
	want, err := generate("../definition")
	if err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile("../program.go"); err != nil || !bytes.Equal(got, want) {
		t.Errorf("program.go is out of date (%v): run go generate ./internal/lsgo", err)
	}
}
