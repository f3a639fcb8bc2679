package report

import (
	"fmt"
	"math"

	"gonum.org/v1/plot"
)

const mostTicks = 7

// Ticks implements [plot.Ticker]. The library's own tickers would label the
// places, and not the values.
func (a axis) Ticks(_, _ float64) []plot.Tick {
	if !a.log {
		return a.roundTicks(a.low, a.high)
	}
	if !a.hasZero {
		return a.logTicks(a.low, a.high)
	}
	zero := plot.Tick{Value: a.place(a.origin), Label: "0"}
	return append(a.logTicks(a.low+(a.high-a.low)*zeroRoom, a.high), zero)
}

// logTicks marks distances between two powers of ten.
func (a axis) logTicks(low, high float64) (ticks []plot.Tick) {
	if high-low < 1 {
		a.origin, a.hasZero = 0, false
		return a.roundTicks(math.Pow(10, low), min(math.Pow(10, high), math.MaxFloat64))
	}
	factors, step := []float64{1}, max(roundStep(low, high), 1)
	if high-low < 2.5 {
		factors = []float64{1, 2, 5}
	}
	for _, factor := range factors {
		offset := log10(factor)
		for _, power := range multiples(step, low-offset, high-offset) {
			ticks = append(ticks, plot.Tick{Value: a.share(power + offset), Label: scientific(factor, int(power))})
		}
	}
	return ticks
}

// roundTicks marks evenly spaced round numbers, with the digits that tell them apart.
func (a axis) roundTicks(low, high float64) (ticks []plot.Tick) {
	step := roundStep(low, high)
	if a.whole {
		step = max(step, 1)
	}
	needed := int(log10(max(math.Abs(low), math.Abs(high))/step)) + 2
	if needed > 6 { // long labels need room
		step *= 2
	}
	for _, value := range multiples(step, low, high) {
		ticks = append(ticks, plot.Tick{Value: a.place(value), Label: digits(value, max(needed, 6))})
	}
	return ticks
}

// roundStep returns 1, 2 or 5 times a power of ten.
func roundStep(low, high float64) float64 {
	least := high/mostTicks - low/mostTicks
	unit := math.Pow(10, math.Floor(log10(least)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*unit >= least {
			return factor * unit
		}
	}
	return 10 * unit
}

func multiples(step, low, high float64) (values []float64) {
	const rounding = 1e-9
	first := math.Ceil(low/step - rounding)
	for i := range mostTicks + 1 {
		if count := first + float64(i); count <= high/step+rounding && isFinite(count*step) {
			values = append(values, count*step)
		}
	}
	return values
}

func scientific(factor float64, power int) string {
	if -3 <= power && power <= 4 {
		return digits(factor*math.Pow10(power), 6)
	}
	return fmt.Sprint(factor, "e", power)
}
