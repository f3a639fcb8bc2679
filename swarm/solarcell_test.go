package swarm_test

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/swarm"
)

func TestFitsTheMeasuredSolarCell(t *testing.T) {
	text, err := os.ReadFile(testkit.Data(t, "solar-cell", "rtc-france.csv"))
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	rows := make([][2]float64, len(records)-1)
	for i := range rows {
		for j := range rows[i] {
			if rows[i][j], err = strconv.ParseFloat(records[i+1][j], 64); err != nil {
				t.Fatal(err)
			}
		}
	}

	singleDiode := func(p []float64) float64 {
		const thermalVoltage = 0.02638199
		light, saturation, series, shunt, ideality := p[0], p[1]*1e-6, p[2], p[3], p[4]
		sum := 0.0
		for _, row := range rows {
			junction := row[0] + row[1]*series
			residual := light - saturation*math.Expm1(junction/(ideality*thermalVoltage)) - junction/shunt - row[1]
			sum += residual * residual
		}
		return math.Sqrt(sum / float64(len(rows)))
	}
	const bestKnown = 9.860219e-4
	result := minimize(t, swarm.Problem{
		Objective: fitness.Func(singleDiode),
		Bounds:    []swarm.Range{{Upper: 1}, {Upper: 1}, {Upper: 0.5}, {Upper: 100}, {Lower: 1, Upper: 2}},
	}, swarm.Options{Iterations: 20_000, Target: new(bestKnown * 1.01)})
	if result.Stop != swarm.StopTarget {
		t.Errorf("reached %v at %v", result.F, result.X)
	}
}
