package main

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestAMissingCompanionIsWorthBuildingOnlyWithAGPU(t *testing.T) {
	for file, want := range map[string]bool{"nvidiactl": true, "dxg": true, "null": false} {
		err := missingCompanion(fstest.MapFS{file: {}})
		if strings.Contains(err.Error(), "cuda/build") != want {
			t.Errorf("with /dev/%s: %v", file, err)
		}
	}
}
