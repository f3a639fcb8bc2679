package main

import (
	"context"
	"errors"
	"io"
	"strings"
	"sync"
	"testing"

	"github.com/starling-pso/starling/fitness"
)

func runWorker(ctx context.Context, flags string) error {
	cmd := newWorkerCommand()
	cmd.SetArgs(split(flags))
	cmd.SetOut(io.Discard)
	cmd.SetErr(io.Discard)
	return cmd.ExecuteContext(ctx)
}

// startWorker runs a worker until the test ends.
func startWorker(t *testing.T, flags string) {
	var working sync.WaitGroup
	working.Go(func() {
		if err := runWorker(t.Context(), flags); !errors.Is(err, context.Canceled) {
			t.Errorf("the worker ended with %v", err)
		}
	})
	t.Cleanup(working.Wait)
}

func TestWorkersGiveTheLocalDigest(t *testing.T) {
	queue, host := hostQueue(t, "--remote 127.0.0.1:0 --queue q --batch 2")
	startWorker(t, "--remote "+host+" --queue q --function sphere")
	startWorker(t, "--remote "+host+" --queue q "+sphereCommand())
	sphere, _ := fitness.Builtin("sphere", 2, nil)
	want, _ := minimizeBriefly(t, sphere)
	if got, err := minimizeBriefly(t, queue); err != nil || got.Digest != want.Digest {
		t.Errorf("got %+v and %v, want %+v", got, err, want)
	}
}

func TestBadWorkerFlagsAreRefused(t *testing.T) {
	const url = "--serve --remote 127.0.0.1:0 "
	for flags, want := range map[string]string{
		"--function sphere":                      "--remote",
		url:                                      "one objective",
		url + "--function sphere --command x":    "one objective",
		url + "--function sfere":                 "sphere",
		url + "--function sphere --processes -1": "--processes",
	} {
		if err := runWorker(t.Context(), flags); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", flags, err)
		}
	}
}
