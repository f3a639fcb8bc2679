//go:build cuda

package cuda_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/swarm"
)

// divisible has each algorithm that shards serve, with settings whose periods a short run meets.
var divisible = map[string]string{"gbest": "", "ring": "", "von-neumann": "", "best-rotation": "period=4", "parallel-swarms": "period=4"}

// onAll has the stand-in offer some devices, and puts a run on all of them.
func onAll(t *testing.T, devices int, o swarm.Options) swarm.Options {
	t.Helper()
	control(t).Devices = int64(devices)
	var err error
	o.Devices, err = swarm.GPUs()
	succeed(t, err)
	return o
}

func sameOnSeveral(t *testing.T, problem swarm.Problem, o swarm.Options, counts ...int) {
	t.Helper()
	want := minimize(t, problem, o, "portable")
	for _, devices := range counts {
		got := minimize(t, problem, onAll(t, devices, o), "cuda")
		if sameResult(t, got, want, o); got.Shards != devices {
			t.Errorf("%s: %d devices held %d shards", o.Algorithm, devices, got.Shards)
		}
	}
}

func TestSeveralDevicesGiveTheDigestOfOne(t *testing.T) {
	for algorithm, settings := range divisible {
		o := options(algorithm, settings, 331)
		o.Iterations = 10
		sameOnSeveral(t, rastrigin(t, 3), o, 2, 3, 8)
	}
	sameOnSeveral(t, rastrigin(t, 2), options("ring", "", 1301), 2) // whose ghosts last for ten iterations
}

func TestSeveralDevicesTakeEveryKindOfProblem(t *testing.T) {
	ties := swarm.Problem{Objective: compile(t, "floor(abs(x[1])) + floor(abs(x[2]))", 2), Bounds: swarm.Box(2, -9, 9)}
	constrained, repaired, onHost := ties, withStart(ties), ties
	constrained.Constraints, repaired.Constraints = constraints(t, "x[1] + x[2] >= 1", 2), constraints(t, "x[1]*x[2] == 1", 2)
	onHost.Objective = fitness.Func(func(x []float64) float64 { return x[0] * x[1] })
	for _, algorithm := range []string{"ring", "best-rotation"} {
		o := options(algorithm, divisible[algorithm], 403)
		o.Iterations = 7
		for _, problem := range []swarm.Problem{ties, constrained, repaired, onHost} {
			sameOnSeveral(t, problem, o, 2)
		}
		o.Evaluations, o.History, o.Settings["boundary"] = 2000, 4, "fly"
		sameOnSeveral(t, ties, o, 2)
	}
}

func TestACheckpointMovesBetweenNumbersOfDevices(t *testing.T) {
	problem, o := rastrigin(t, 3), options("ring", "horizon=25", 403)
	want := minimize(t, problem, o, "portable")
	o.Checkpoint, o.Resume = filepath.Join(t.TempDir(), "run"), true
	for leg, devices := range []int{3, 1, 2} {
		o.Evaluations = int64(3000 * (leg + 1))
		minimize(t, problem, onAll(t, devices, o), "cuda")
	}
	o.Evaluations = 0
	sameResult(t, minimize(t, problem, o, "portable"), want, o)
}

// A meeting is a driver on which no device iterates until all have been asked to.
type meeting struct {
	device.Driver
	devices int

	mutex   sync.Mutex
	arrived int
	all     chan struct{}
}

type attendee struct {
	device.Swarm
	meeting *meeting
}

func (m *meeting) Open(index int, setup *device.Setup) (device.Swarm, error) {
	s, err := m.Driver.Open(index, setup)
	return attendee{s, m}, err
}

func (a attendee) Iterate(step *device.Step) error {
	m := a.meeting
	m.mutex.Lock()
	all := m.all
	if m.arrived++; m.arrived%m.devices == 0 {
		close(all)
		m.all = make(chan struct{})
	}
	m.mutex.Unlock()
	select {
	case <-all:
		return a.Swarm.Iterate(step)
	case <-time.After(time.Minute):
		return errors.New("the devices take turns")
	}
}

func TestDevicesWorkAtTheSameTime(t *testing.T) {
	m := &meeting{Driver: device.Linked, devices: 8, all: make(chan struct{})}
	device.Linked = m
	t.Cleanup(func() { device.Linked = m.Driver })
	o := onAll(t, m.devices, options("ring", "", 128))
	o.Threads, o.Iterations = 1, 5
	if minimize(t, rastrigin(t, 2), o, "cuda"); m.arrived != 6*m.devices {
		t.Errorf("the devices iterated %d times", m.arrived)
	}
}

func TestTrafficOfShardsDoesNotGrowWithARing(t *testing.T) {
	const dim, devices, iterations = 32, 8, 128
	for _, particles := range []int{1 << 15, 1 << 18} {
		o := onAll(t, devices, options("ring", "", particles))
		control(t).Idle = 1
		bytes, _ := steady(t, withStart(rastrigin(t, dim)), o, iterations)
		fmt.Printf("traffic ring-on-each-of-%d %d %.0f\n", devices, particles, bytes/devices)
		const particle = 8 * (3*dim + 6)
		if most := 4*particle + 1024.0; bytes/devices > most { // one goes each way on each side
			t.Errorf("%d particles: an iteration takes each device %.0f bytes, want at most %.0f", particles, bytes/devices, most)
		}
	}
}

func TestEachCallOnSeveralDevicesCanFail(t *testing.T) {
	problem, o := rastrigin(t, 2), onAll(t, 2, options("ring", "", 48))
	o.Iterations = 1 // which begins with a trade
	countAbandoning(t, func() error {
		_, err := swarm.Minimize(t.Context(), problem, &o)
		return err
	})
}

func TestAListOfDevicesIsChecked(t *testing.T) {
	o := onAll(t, 2, options("ring", "", 64))
	o.Devices = []int{1, 2}
	_, err := swarm.New(rastrigin(t, 2), &o)
	wantError(t, err, "no GPU number 2", "from 0 to 1")
}
