package report

import (
	"math"
	"strconv"
	"strings"
	"testing"
)

func TestEveryFiniteValueHasAPlaceAndEveryAxisHasTicks(t *testing.T) {
	const huge, tiny = math.MaxFloat64, math.SmallestNonzeroFloat64
	for _, values := range [][]float64{
		{}, {0}, {7, 7}, {-3}, {huge}, {-huge, huge}, {tiny}, {0, tiny, 1e-320, 1}, {1, 1 + 1e-15}, {1, 1 + 1e-12},
		{math.NaN(), math.Inf(1), math.Inf(-1)}, {math.NaN(), 2, 1}, {1e-300, 1e-200, 1, huge}, {-5, -5 + 1e-9, -4.999, 100}, {0, 1, 1, 70},
	} {
		for _, a := range []axis{
			dataAxis("", values...), valueAxis("", values, nil, false), valueAxis("", values, nil, true), valueAxis("", values, new(0.0), false),
		} {
			a = a.padded()
			for _, value := range finite(values) {
				if place := a.place(value); !(place >= 0 && place <= 1) {
					t.Errorf("%v: %+v puts %v at %v", values, a, value, place)
				}
			}
			labels := map[string]bool{}
			for _, tick := range a.Ticks(0, 1) {
				if labels[tick.Label] || !(math.Abs(tick.Value-0.5) < 0.51) {
					t.Errorf("%v: %+v has the tick %v", values, a, tick)
				}
				labels[tick.Label] = true
			}
			if len(labels) == 0 {
				t.Errorf("%v: %+v has no ticks", values, a)
			}
		}
	}
}

func TestALogAxisIsUsedWhereItShowsMore(t *testing.T) {
	for _, c := range []struct {
		values   []float64
		minimum  *float64
		maximize bool
		label    string
		log      bool
	}{
		{[]float64{9, 7, 5}, nil, false, "f", false},
		{[]float64{1, 1e-3, 1e-9, 0}, nil, false, "f", true},
		{[]float64{0, -4.999, -4.9999, -5}, nil, false, "gap to the best found, -5", true},
		{[]float64{0, -4.999, -4.9999}, new(-5.0), false, "gap to the minimum, -5", true},
		{[]float64{-1, -1e-3, -1e-9, 0}, nil, true, "gap to the best found, 0", true},
	} {
		if a := valueAxis("f", c.values, c.minimum, c.maximize); a.label != c.label || a.log != c.log {
			t.Errorf("%v: got %+v", c.values, a)
		}
	}
}

func TestTicksAreRoundAndInPlace(t *testing.T) {
	for want, a := range map[string]axis{
		"-0.2 0 0.2 0.4 0.6 0.8": linearAxis("", -0.3, 0.9),
		"1e-6 1e-4 0.01 1 100":   logAxis("", 0, 1e-6, 100),
		"10 100 20 200 5 50":     logAxis("", 0, 4, 250),
		"1000.001 1000.002":      linearAxis("", 1000.0005, 1000.0025),
	} {
		var labels []string
		for _, tick := range a.Ticks(0, 1) {
			labels = append(labels, tick.Label)
			if value, _ := strconv.ParseFloat(tick.Label, 64); math.Abs(a.place(value)-tick.Value) > 1e-6 {
				t.Errorf("%s stands at %v", tick.Label, a.value(tick.Value))
			}
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
