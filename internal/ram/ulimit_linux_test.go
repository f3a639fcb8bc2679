//go:build !race

package ram

import (
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"testing"
)

var garbage []byte

// The test binary runs itself, because the limit and a crash would reach other tests.
func TestAllThatIsAvailableCanBeUsed(t *testing.T) {
	const variable = "STARLING_TEST_ULIMIT"
	resources := map[string]int{"VmSize:": syscall.RLIMIT_AS, "VmData:": syscall.RLIMIT_DATA}
	if label := os.Getenv(variable); label != "" {
		fillUnder(t, resources[label], label)
		return
	}
	for label := range resources {
		cmd := exec.Command(os.Args[0], "-test.run", t.Name())
		cmd.Env = append(os.Environ(), variable+"="+label, "GOMAXPROCS=1")
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("with a limit on %s %v: %.300s", label, err, output)
		}
	}
}

func fillUnder(t *testing.T, resource int, label string) {
	const allowance, arrays = 700 * mib, 4
	used, _ := numberAfter(os.DirFS("/"), "proc/self/status", label)
	limit := used*kib + allowance
	if err := syscall.Setrlimit(resource, &syscall.Rlimit{Cur: limit, Max: limit}); err != nil {
		t.Skip(err)
	}
	available := Available()
	if available < allowance/8 || available > allowance {
		t.Fatalf("%d MiB is available", available/mib)
	}
	var live [arrays][]byte
	for i := range live {
		live[i] = make([]byte, available/arrays)
	}
	for range allowance / (4 * kib) {
		garbage = make([]byte, 4*kib)
		runtime.Gosched() // no program makes garbage and nothing else
	}
	runtime.KeepAlive(live)
}
