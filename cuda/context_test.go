//go:build cuda

package cuda_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

// briefly runs one iteration on an objective of three variables.
func briefly(t *testing.T, objective fitness.Objective) {
	t.Helper()
	o := options("ring", "", 3)
	o.Iterations = 1
	minimize(t, swarm.Problem{Objective: objective, Bounds: swarm.Box(3, -3, 3)}, o, "cuda")
}

func TestRunsShareTheContextTheModulesAndTheTable(t *testing.T) {
	const rows = 2000
	driver, fit := control(t), decayFit(t, rows)
	before := *driver
	briefly(t, fit)
	first := *driver
	briefly(t, fit)
	if driver.Contexts-before.Contexts != 1 || driver.Modules != first.Modules || driver.Held != first.Held {
		t.Errorf("the driver went from %+v to %+v", first, *driver)
	}
	if once, again := first.Transferred-before.Transferred, driver.Transferred-first.Transferred; once < 8*rows || again > 8*rows {
		t.Errorf("the first run transferred %d bytes, and the second %d", once, again)
	}
}

func TestIdleModulesAreBounded(t *testing.T) {
	const formulas, mostHeld = 12, 20 // each has two modules
	driver := control(t)
	before := driver.Modules
	t.Setenv("STANDIN_MODULES", "")
	for k := range formulas {
		briefly(t, compile(t, fmt.Sprint("x[1] + ", k), 3))
	}
	if loaded := driver.Modules - before; driver.Held > mostHeld || loaded != 1+2*formulas {
		t.Errorf("the driver has loaded %d modules, and holds %d resources", loaded, driver.Held)
	}
}

func TestAnIdleTableMakesRoom(t *testing.T) {
	const rows = 4000
	driver, first, second := control(t), decayFit(t, rows), decayFit(t, rows)
	before := driver.Transferred
	briefly(t, first)
	driver.Memory = (driver.Transferred - before) * 3 / 2
	briefly(t, second)
	runtime.KeepAlive(first)
}

func TestATableGoesOnceTheHostHasDroppedIt(t *testing.T) {
	driver, other := control(t), rastrigin(t, 3).Objective
	briefly(t, other) // which loads its module
	briefly(t, decayFit(t, 100))
	held := driver.Held
	for tries := 0; driver.Held == held && tries < 100; tries++ {
		runtime.GC()
		briefly(t, other)
	}
	if driver.Held != held-1 {
		t.Errorf("the driver held %d resources, and now %d", held, driver.Held)
	}
}
