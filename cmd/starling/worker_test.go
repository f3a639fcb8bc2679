package main

import (
	"bufio"
	"io"
	"os"
	"path/filepath"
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
		"worker --function sphere":                               "--remote",
		worker:                                                   "one objective",
		worker + "--function sphere --command x":                 "one objective",
		worker + "--function sfere":                              "sphere",
		worker + "--function sphere --processes -1":              "--processes",
		worker + "--function sphere --threads -1":                "--threads",
		worker + "--function sphere --backend sse":               "sse",
		worker + "--function sphere --device all":                "only to hold shards",
		worker + "--formula x":                                   "no variables",
		worker + "--command x --dim 2":                           "only evaluates points",
		worker + "--formula 'x[1]' --dim 2 --bounds=0:1 --shift": "--shift only goes with --function",
	})
}

func TestShardsGiveTheLocalDigest(t *testing.T) {
	host := embeddedServer(t, "--remote 127.0.0.1:0")
	folder := t.TempDir()
	source, table := filepath.Join(folder, "cost.go"), filepath.Join(folder, "centre.csv")
	for path, text := range map[string]string{
		source: "package cost\nvar centre []float64\nfunc Objective(x, outputs []float64) float64 {\n" +
			"outputs[0] = x[0] - x[1]\nreturn (x[0]-centre[0])*(x[0]-centre[0]) + x[1]*x[1]*centre[1]\n}\n",
		table: "1.5\n2\n",
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	const search = " --algorithm ring --particles 2500 --iterations 20 --seed 1 "
	for name, problem := range map[string]string{
		"function": "--function rastrigin --shift --dim 4",
		"formula":  "--formula '-(k-3.4)^2 - y^2' --var k=0:9:int --var y=0.1:9:log --maximize --subject-to 'k + y >= 5' --start k=4 --start y=2",
		"source":   "--source '" + source + "' --data 'centre=" + table + "' --dim 2 --bounds=-3:3 --inequalities 1",
	} {
		queue := " --remote " + host + " --queue " + name
		startWorker(t, problem+queue+" --threads 1")
		startWorker(t, problem+queue+" --backend portable")
		got, want := run(t, problem+queue+search+"--shards 2"), run(t, problem+search)
		if got.Digest != want.Digest || got.Evaluations != want.Evaluations || got.Shards != 2 {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}

		// The checkpoint of a run in shards knows its problem, and not its queue.
		saving := problem + search + "--resume --checkpoint '" + filepath.Join(folder, name) + "' "
		run(t, saving+queue+" --shards 2 --evaluations 30000 --set horizon=20 --checkpoint-every 1h")
		if got := run(t, saving+"--set horizon=20"); got.Digest != want.Digest {
			t.Errorf("%s, resumed: got %+v, want %+v", name, got, want)
		}
	}

	// A worker that holds shards evaluates points too.
	const points = "--dim 4 --bounds=-5.12:5.12 --algorithm ring --particles 8 --iterations 2 --seed 1 "
	if got, want := run(t, points+"--queue function --remote "+host), run(t, points+"--function rastrigin --shift"); got.Digest != want.Digest {
		t.Errorf("got %+v, want %+v", got, want)
	}

	if err := os.WriteFile(table, []byte("1.5\n3\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	r := starling(t.Context(), "", "run --source '"+source+"' --data 'centre="+table+"' --dim 2 --bounds=-3:3 --inequalities 1 --shards 1 --queue source --remote "+host+search)
	if r.status != exitBadInput || !strings.Contains(r.stderr, "differs from the run's in its objective") {
		t.Errorf("with other data, got %+v", r)
	}
}

func TestBadFlagsForShardsAndDevicesAreRefused(t *testing.T) {
	const local, remote = "run --function sphere --dim 2 ", "run --serve --remote 127.0.0.1:0 --dim 2 "
	wantRefusals(t, map[string]string{
		local + "--shards 2":                                 "only goes with --remote",
		local + "--device 0,x":                               "write a number",
		local + "--device 1,1":                               "1 twice",
		local + "--device all --backend portable":            "needs the back end cuda",
		remote + "--shards 2":                                "give --function, --formula or --source",
		remote + "--shards 0 --function sphere":              "above zero",
		remote + "--shards 2 --function sphere --batch 2":    "--batch",
		remote + "--shards 2 --function sphere --device all": "give --device to them",
	})
}
