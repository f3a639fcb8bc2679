package swarm_test

import (
	"math"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/swarm"
)

func TestFitsTheMeasuredSolarCell(t *testing.T) {
	data := readColumns(t, testkit.Data(t, "solar-cell", "rtc-france.csv"))
	singleDiode := func(p []float64) float64 {
		const thermalVoltage = 0.02638199
		light, saturation, series, shunt, ideality := p[0], p[1]*1e-6, p[2], p[3], p[4]
		sum := 0.0
		for i, current := range data["I"] {
			junction := data["V"][i] + current*series
			residual := light - saturation*math.Expm1(junction/(ideality*thermalVoltage)) - junction/shunt - current
			sum += residual * residual
		}
		return math.Sqrt(sum / float64(len(data["I"])))
	}
	const bestKnown = 9.860219e-4
	result := minimize(t, swarm.Problem{
		Objective: fitness.Func(singleDiode),
		Bounds:    []swarm.Range{{Upper: 1}, {Upper: 1}, {Upper: 0.5}, {Upper: 100}, {Lower: 1, Upper: 2}},
	}, swarm.Options{})
	if result.F > bestKnown*(1+1e-6) {
		t.Errorf("reached %v at %v", result.F, result.X)
	}
}
