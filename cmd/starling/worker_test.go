package main

import (
	"bufio"
	"io"
	"strings"
	"sync"
	"testing"
)

// startWorker runs a worker until the test ends, and waits until it is at work.
func startWorker(t *testing.T, flags string) {
	t.Helper()
	notices, stderr := io.Pipe()
	var working sync.WaitGroup
	t.Cleanup(working.Wait)
	working.Go(func() {
		if status := execute(t.Context(), split("worker "+flags), nil, io.Discard, stderr); status != exitInterrupted {
			t.Errorf("the worker's exit status is %d", status)
		}
	})
	first, _ := bufio.NewReader(notices).ReadString('\n')
	_ = notices.Close()
	if !strings.Contains(first, "working on the queue") {
		t.Fatal(first)
	}
}

func TestWorkersGiveTheLocalDigest(t *testing.T) {
	host := embeddedServer(t, "--remote 127.0.0.1:0")
	queue := "--remote " + host + " --queue q "
	startWorker(t, queue+"--function sphere")
	startWorker(t, queue+sphereCommand())
	if got, want := run(t, briefSearch+queue+"--batch 2"), run(t, briefSearch+"--function sphere"); got.Digest != want.Digest {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAWorkersFailureFailsTheRun(t *testing.T) {
	host := embeddedServer(t, "--remote 127.0.0.1:0")
	startWorker(t, "--remote "+host+" --processes 1 --command 'echo hello'")
	r := starling(t.Context(), "", "run "+briefSearch+"--remote "+host)
	if r.status != exitFailed || !strings.Contains(r.stderr, `"hello", which is not a number`) {
		t.Errorf("got %+v", r)
	}
}

func TestBadWorkerFlagsAreRefused(t *testing.T) {
	const worker = "worker --serve --remote 127.0.0.1:0 "
	wantRefusals(t, map[string]string{
		"worker --function sphere":                  "--remote",
		worker:                                      "one objective",
		worker + "--function sphere --command x":    "one objective",
		worker + "--function sfere":                 "sphere",
		worker + "--function sphere --processes -1": "--processes",
	})
}
