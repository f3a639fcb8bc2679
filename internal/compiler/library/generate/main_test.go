package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestDefinitionsAreCurrent(t *testing.T) {
	want, err := generate(filepath.Join("..", "..", "..", "elementary"))
	if err != nil {
		t.Fatal(err)
	}
	got, err := os.ReadFile(filepath.Join("..", "definitions.go"))
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(bytes.ReplaceAll(got, []byte("\r\n"), []byte("\n")), want) {
		t.Error("definitions.go is out of date: run go generate ./internal/compiler/library")
	}
}
