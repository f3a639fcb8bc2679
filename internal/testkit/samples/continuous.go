package samples

import (
	"math"
	"math/cmplx"
)

func axpy(a float64, x, y []float64) []float64 {
	sum := make([]float64, len(x))
	for i := range sum {
		sum[i] = a*x[i] + y[i]
	}
	return sum
}

func rk4(f func(t float64, y []float64) []float64, t, h float64, y []float64) []float64 {
	k1 := f(t, y)
	k2 := f(t+h/2, axpy(h/2, k1, y))
	k3 := f(t+h/2, axpy(h/2, k2, y))
	k4 := f(t+h, axpy(h, k3, y))
	next := make([]float64, len(y))
	for i := range y {
		next[i] = y[i] + h/6*(k1[i]+2*k2[i]+2*k3[i]+k4[i])
	}
	return next
}

// predators integrates the Lotka-Volterra equations, with fresh slices at every step.
func predators(x []float64) float64 {
	rates := func(_ float64, y []float64) []float64 {
		return []float64{y[0] * (1 + x[0]/8 - y[1]), y[1] * (y[0] - 1 - x[1]/8)}
	}
	y, misfit := []float64{2 + x[2]/4, 1}, 0.0
	for step := range 2000 {
		y = rk4(rates, float64(step)*0.01, 0.01, y)
		misfit += (y[0] - 1) * (y[0] - 1)
	}
	return misfit
}

// adaptive integrates van der Pol's oscillator, and doubles its steps to control the error.
func adaptive(x []float64) float64 {
	f := func(_ float64, y []float64) []float64 {
		return []float64{y[1], (2+x[0]/4)*(1-y[0]*y[0])*y[1] - y[0]}
	}
	y, h := []float64{x[1], x[2]}, 0.1
	for t := 0.0; t < 10; {
		h = math.Min(h, 10-t)
		coarse, fine := rk4(f, t, h, y), rk4(f, t+h/2, h/2, rk4(f, t, h/2, y))
		gap := math.Max(math.Abs(coarse[0]-fine[0]), math.Abs(coarse[1]-fine[1]))
		if gap > 1e-6 {
			h /= 2
			continue
		}
		t, y = t+h, fine
		if gap < 1e-8 {
			h *= 2
		}
	}
	return y[0]*y[0] + y[1]*y[1]
}

func solve(a [][]float64, b []float64) ([]float64, bool) {
	n := len(b)
	for col := 0; col < n; col++ {
		pivot := col
		for row := col + 1; row < n; row++ {
			if math.Abs(a[row][col]) > math.Abs(a[pivot][col]) {
				pivot = row
			}
		}
		if math.Abs(a[pivot][col]) < 1e-12 {
			return nil, false
		}
		a[col], a[pivot] = a[pivot], a[col]
		b[col], b[pivot] = b[pivot], b[col]
		for row := col + 1; row < n; row++ {
			factor := a[row][col] / a[col][col]
			for k := col; k < n; k++ {
				a[row][k] -= factor * a[col][k]
			}
			b[row] -= factor * b[col]
		}
	}
	solution := make([]float64, n)
	for row := n - 1; row >= 0; row-- {
		sum := b[row]
		for k := row + 1; k < n; k++ {
			sum -= a[row][k] * solution[k]
		}
		solution[row] = sum / a[row][row]
	}
	return solution, true
}

// truss solves a dense system by Gaussian elimination with pivoting.
func truss(x []float64) float64 {
	n := len(x)
	stiffness, load := make([][]float64, n), make([]float64, n)
	for i := range stiffness {
		stiffness[i], load[i] = make([]float64, n), 1
		for j := range stiffness[i] {
			stiffness[i][j] = x[(i*j+i+j)%n] / float64(1+(i+2*j)%5)
		}
	}
	shifts, ok := solve(stiffness, load)
	if !ok {
		return math.Inf(1)
	}
	worst := 0.0
	for _, shift := range shifts {
		worst = max(worst, math.Abs(shift))
	}
	return worst
}

var knots, levels = tabulate(200)

func tabulate(n int) (xs, ys []float64) {
	for i := range n {
		u := float64(i)/float64(n-1)*4 - 2
		xs, ys = append(xs, u*u*u), append(ys, 1/(1+u*u))
	}
	return xs, ys
}

func interpolate(xs, ys []float64, at float64) float64 {
	if at <= xs[0] {
		return ys[0]
	} else if at >= xs[len(xs)-1] {
		return ys[len(ys)-1]
	}
	lo, hi := 0, len(xs)-1
	for hi-lo > 1 {
		if mid := (lo + hi) / 2; xs[mid] <= at {
			lo = mid
		} else {
			hi = mid
		}
	}
	return ys[lo] + (ys[hi]-ys[lo])*(at-xs[lo])/(xs[hi]-xs[lo])
}

// lookup searches a table again and again.
func lookup(x []float64) float64 {
	total := 0.0
	for i := range 100 {
		total += interpolate(knots, levels, x[i%len(x)]*float64(i)/40)
	}
	return total
}

func fft(a []complex128) {
	n := len(a)
	for i, j := 1, 0; i < n; i++ {
		bit := n >> 1
		for ; j&bit != 0; bit >>= 1 {
			j ^= bit
		}
		if j ^= bit; i < j {
			a[i], a[j] = a[j], a[i]
		}
	}
	for size := 2; size <= n; size <<= 1 {
		turn := cmplx.Rect(1, -2*math.Pi/float64(size))
		for start := 0; start < n; start += size {
			w := complex(1, 0)
			for k := range size / 2 {
				u, v := a[start+k], a[start+k+size/2]*w
				a[start+k], a[start+k+size/2] = u+v, u-v
				w *= turn
			}
		}
	}
}

// spectrum finds the highest side lobe of a filter.
func spectrum(x []float64) float64 {
	response := make([]complex128, 128)
	for i, tap := range x {
		response[i] = complex(tap, 0)
	}
	fft(response)
	peak := 0.0
	for _, z := range response[16:64] {
		peak = math.Max(peak, cmplx.Abs(z))
	}
	return peak
}

type matrix [2][2]complex128

func (m matrix) times(other matrix) (product matrix) {
	for i := range 2 {
		for j := range 2 {
			for k := range 2 {
				product[i][j] += m[i][k] * other[k][j]
			}
		}
	}
	return product
}

// coating is the reflectance of thin films, by transfer matrices.
func coating(x []float64) float64 {
	indices, total := [...]complex128{1.38, 2.35 - 0.01i}, 0.0
	for wavelength := 400.0; wavelength <= 700; wavelength += 20 {
		m := matrix{{1, 0}, {0, 1}}
		for layer, thickness := range x {
			n := indices[layer%2]
			phase := n * complex(2*math.Pi*(100+20*thickness)/wavelength, 0)
			m = m.times(matrix{{cmplx.Cos(phase), 1i * cmplx.Sin(phase) / n}, {1i * n * cmplx.Sin(phase), cmplx.Cos(phase)}})
		}
		b, c := m[0][0]+m[0][1]*1.52, m[1][0]+m[1][1]*1.52
		total += math.Pow(cmplx.Abs((b-c)/(b+c)), 2)
	}
	return total
}

var examples = func() (rows [][]float64) {
	for i := range 300 {
		rows = append(rows, []float64{float64(i%17) / 8, float64(i%7) - 3, float64(i) / 300})
	}
	return rows
}()

type layer struct {
	weights []float64
	width   int
}

func (l layer) forward(inputs []float64) []float64 {
	outputs := make([]float64, l.width)
	for i := range outputs {
		for j, input := range inputs {
			outputs[i] += l.weights[(i+j)%len(l.weights)] * input
		}
		outputs[i] = max(outputs[i], outputs[i]/10)
	}
	return outputs
}

// perceptron passes each row of a table through some layers, in one variable.
func perceptron(x []float64) (loss float64) {
	layers := []layer{{x[:4], 8}, {x[4:8], 8}, {x[8:], 1}}
	for _, row := range examples {
		signal := row[:2]
		for _, l := range layers {
			signal = l.forward(signal)
		}
		loss += (signal[0] - row[2]) * (signal[0] - row[2])
	}
	return loss
}

// escape iterates for a number of turns that differs widely between points.
func escape(x []float64) float64 {
	turns := 0
	for i := 0; i+1 < len(x); i += 2 {
		c := complex(x[i]/3-0.5, x[i+1]/4)
		for z, n := c, 0; n < 100 && real(z)*real(z)+imag(z)*imag(z) < 4; n++ {
			z = z*z + c
			turns++
		}
	}
	return float64(turns)
}
