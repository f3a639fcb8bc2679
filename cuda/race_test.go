//go:build cuda

package cuda_test

// These tests plant faults in the PTX, to show that the stand-in would find them.

import (
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/cuda"
	"github.com/starling-pso/starling/cuda/internal/standin"
	"github.com/starling-pso/starling/swarm"
)

// faultWith returns what the stand-in finds in a run whose PTX is changed.
func faultWith(t *testing.T, module *string, ptx string, o swarm.Options, order int64) string {
	t.Helper()
	driver, shipped := control(t), *module
	*module, driver.Quiet, driver.Order, driver.Spoiled = ptx, 1, order, 0
	defer func() { *module = shipped }()
	t.Setenv("STANDIN_MODULES", "")

	o.Backend, o.Iterations = "cuda", 2
	if _, err := swarm.Minimize(t.Context(), rastrigin(t, 2), &o); err == nil {
		return ""
	}
	return driver.Fault()
}

// kernelIn cuts a shipped module around one kernel.
func kernelIn(name string) (module *string, before, kernel, after string) {
	module = cuda.PTX[slices.IndexFunc(cuda.PTX, func(ptx *string) bool { return strings.Contains(*ptx, ".entry "+name+"(") })]
	start := strings.Index(*module, ".entry "+name+"(")
	end := start + strings.Index((*module)[start:], "\n}\n")
	return module, (*module)[:start], (*module)[start:end], (*module)[end:]
}

func TestEachRemovedBarrierIsFound(t *testing.T) {
	const barrier = "bar.sync \t0;"
	o := options("best-rotation", "size=260 period=1", 520)
	for _, name := range []string{"advanceTerm", "keep", "survey", "conclude"} {
		module, before, kernel, after := kernelIn(name)
		parts := strings.Split(kernel, barrier)
		if len(parts) == 1 {
			t.Errorf("%s has no barrier", name)
		}
		for k := 1; k < len(parts); k++ {
			changed := before + strings.Join(parts[:k], barrier) + strings.Join(parts[k:], barrier) + after
			for _, order := range []int64{standin.Forwards, standin.Backwards} {
				fault := faultWith(t, module, changed, o, order)
				if !strings.HasPrefix(fault, name+" has a race") && !strings.HasPrefix(fault, name+" has a read of shared") {
					t.Errorf("without barrier %d of %s, in order %d, the fault is %q", k, name, order, fault)
				}
			}
		}
	}
}

func TestARaceBetweenBlocksIsFound(t *testing.T) {
	// Every block then takes the first one's particles.
	module, before, kernel, after := kernelIn("keep")
	changed := before + strings.ReplaceAll(kernel, "%ctaid.x", "0") + after
	for _, order := range []int64{standin.Forwards, standin.Backwards} {
		wantPhrases(t, faultWith(t, module, changed, options("ring", "", 256), order), "keep has a race between blocks")
	}
}
