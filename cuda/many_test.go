//go:build cuda

package cuda_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/swarm"
	"github.com/starling-pso/starling/swarm/many"
)

const rowsOfEach = 12

func decayJob(t *testing.T, n int) *many.Job {
	t.Helper()
	model, err := formula.ParseModel("y = a*exp(-t/b)", "", formula.Variables{Names: []string{"a", "b"}})
	succeed(t, err)
	job := &many.Job{Model: model, Columns: map[string][]float64{}, Problem: swarm.Problem{Bounds: swarm.Box(2, 0.5, 50)}}
	for row := range n * rowsOfEach {
		at, group := float64(row%rowsOfEach), row/rowsOfEach
		job.Columns["t"], job.Groups = append(job.Columns["t"], at), append(job.Groups, group)
		job.Columns["y"] = append(job.Columns["y"], 9*math.Exp(-at/float64(2+group%5))+0.05*math.Sin(float64(row*row)))
	}
	return job
}

func sameResultsOfMany(t *testing.T, job *many.Job, o many.Options) {
	t.Helper()
	want, _, err := many.Solve(t.Context(), job, nil)
	succeed(t, err)
	got, backend, err := many.Solve(t.Context(), job, &o)
	succeed(t, err)
	if backend != "cuda" || fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("on %s: got %v, want %v", backend, got, want)
	}
}

func TestManyFitsGiveTheResultsOfTheCPUAndSendOnlyTheirData(t *testing.T) {
	const n, attempts, otherNumbers = 40, 4, 20
	driver := control(t)
	before := driver.Transferred
	sameResultsOfMany(t, decayJob(t, n), many.Options{Backend: "cuda"})
	if sent := driver.Transferred - before; sent > 8*n*attempts*(2*rowsOfEach+otherNumbers) {
		t.Errorf("%d bytes have crossed the bus", sent)
	}
}

func TestManyProblemsSpreadOverDevicesAndSurviveAFault(t *testing.T) {
	control(t).Devices = 3
	job := &many.Job{
		Source:  "package p\nvar k float64\nfunc Objective(x []float64) float64 { d := x[int(k/9)] - k/4; return d*d + x[1]*x[1] }",
		Columns: map[string][]float64{"k": {1, 2, 3, 99, 5, 6}}, Problem: swarm.Problem{Bounds: swarm.Box(2, -3, 3)},
	}
	sameResultsOfMany(t, job, many.Options{Devices: []int{0, 2}})
	_, _, err := many.Solve(t.Context(), job, &many.Options{Devices: []int{3}})
	wantError(t, err, "no GPU number 3")
}

func TestAFailureOfAnyCallOfManyIsReported(t *testing.T) {
	job := decayJob(t, 1)
	failEachCall(t, 1, func() error {
		_, _, err := many.Solve(t.Context(), job, &many.Options{Backend: "cuda"})
		return err
	})
}
