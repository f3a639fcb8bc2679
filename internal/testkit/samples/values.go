package samples

import "math"

func shadowing(x []float64) float64 {
	total, v := 0.0, x[0]
	if v := v + 1; v > 0 {
		total := total + v
		v, w := total*2, v
		x := x[1:]
		return v + w + x[0]
	} else if v := v * 2; v < -3 {
		total = v
	}
	v, extra := v+1, v
	for v := range 3 {
		v := float64(v) + extra
		total += v
	}
	return total + v
}

func labels(x []float64) (total float64) {
rows:
	for i := range 4 {
	columns:
		for j := range 3 {
			switch v := x[3*i+j]; {
			case v > 3:
				break rows
			case v > 2:
				continue rows
			case v < -3:
				break columns
			case v < -2:
				continue
			case v < 0:
				if total > 0 {
					break
				}
				total--
			}
			total += x[j]
		}
		total *= 2
	}
	return total
}

func reversed(a [4]float64) [4]float64 {
	for i, v := range a {
		a[len(a)-1-i] = v
	}
	return a
}

func arrayValues(x []float64) float64 {
	a := [4]float64(x)
	b := a
	b[int(x[4]+4)%4] = 9
	a, b = reversed(b), a
	a = [4]float64{a[1], a[0], 3: a[2]}
	grid := [2][4]float64{a, b}
	grid[0], grid[1] = grid[1], grid[0]
	p := &grid[1]
	p[2]++
	return grid[0][0] + 2*grid[1][2] + 4*a[3] + reversed(a)[int(x[5]+4)%4]
}

func slicing(x []float64) float64 {
	whole := append([]float64(nil), x...)
	part := whole[2:4:6]
	part = append(part, 7)
	copy(whole[1:], whole[:int(x[0]+5)])
	copy(whole, whole[3:])
	whole = append(whole[:2], whole[3:]...)
	moved := part[:4]
	moved = append(moved, 1)
	moved[0] = 100
	total := float64(cap(part) + len(whole))
	for _, v := range whole {
		total = total/2 + v
	}
	return total + part[0] + moved[3]
}

// growing keeps a queue, whose length differs between points.
func growing(x []float64) (total float64) {
	queue := []float64{x[0]}
	for turns := 0; len(queue) > 0 && turns < 60; turns++ {
		v := queue[0]
		queue, total = queue[1:], total+v
		for k := 0; float64(k) < x[turns%len(x)]; k++ {
			queue = append(queue, v/2+float64(k))
		}
	}
	return total
}

// keptRows has slices and pointers that outlive the turns that made them.
func keptRows(x []float64) float64 {
	var history [][]float64
	var best, second *[2]float64
	older, newer := []float64{1}, []float64{2}
	for i, v := range x {
		older, newer = newer, []float64{older[0] + v}
		if here := &[2]float64{v, float64(i)}; best == nil || v < best[0] {
			best, second = here, best
			history = append(history, newer)
		}
	}
	if second == nil {
		return older[0]
	}
	return best[1] + 2*second[1] + history[len(history)/2][0] + older[0]
}

func comparisons(x []float64) (count float64) {
	type cell struct {
		at   [2]int
		size float64
		_    int
	}
	a, b := cell{[2]int{int(x[0]), 1}, 0, 1}, cell{[2]int{int(x[1]), 1}, math.Copysign(0, -1), 2}
	p, q := &a, &b
	if x[2] > 0 {
		q = p
	}
	for _, holds := range []bool{a == b, a.at != b.at, p == q, &p.size == &a.size, p != nil, [1]float64{math.NaN()} == [1]float64{math.NaN()}} {
		if count *= 2; holds {
			count++
		}
	}
	return count
}

func conversions(x []float64) float64 {
	type celsius float64
	type point struct{ a, b float64 }
	type pair struct{ a, b float64 }
	n := int(x[0] * 1e5)
	p := pair(point{float64(celsius(x[1])), float64(int8(n)) + float64(uint16(n)) + float64(uint32(n))})
	return p.a + p.b + float64(uint64(n)>>12) + float64(uint64(math.Abs(x[2])*4e18)%1000) + float64(rune(n)) + float64(uintptr(n)&7)
}

func integerEdges(x []float64) float64 {
	n, count := int64(math.Float64bits(x[0])), uint(x[1]*10+40)
	least, minusOne := int64(math.MinInt64), -1-int64(x[2]/9)
	sum := least/minusOne + least%minusOne + int64(int8(least>>56)/int8(minusOne)) + n<<count + n>>count + int64(uint64(n)>>count) + int64(int32(n)<<count)
	sum += n/7 + n%-7 + n/least + int64(uint64(n)/10) + int64(uint64(n)%(1<<63+5)) + int64(uint64(n)/uint64(n>>9|1)) + n/(n>>40|1) + 1<<count
	sum <<= 1.0
	return float64(sum>>3e1>>2) + float64(uint32(sum))/3
}

func pointers(x []float64) float64 {
	a, b, cells := x[0], x[1], [3]float64{}
	p := &a
	handle := &p
	if b > 0 {
		*handle = &cells[int(b)%3]
	} else if b < -2 {
		p = &b
	}
	*p += 5
	**handle *= 2
	return a + 2*b + 3*cells[0] + 4*cells[1] + 5*cells[2]
}

func switches(x []float64) (total float64) {
	for _, v := range x {
		switch n := int(v); n {
		default:
			total++
			fallthrough
		case 1, 2:
			total *= 1.5
		case int(x[0]):
			total -= 3
			fallthrough
		case -1:
		}
		switch v > 0 {
		case total > 2:
			total /= 2
		case total < -2:
			total = -total
		}
	}
	return total
}

func ranges(x []float64) (total float64) {
	var i int
	var v float64
	var small uint8
	a := [3]float64{1, 2, 3}
	for i, v = range x[:int(x[0]+4)] {
		total += v
	}
	for small = range uint8(x[1] + 4) {
		total++
	}
	for k, w := range &a {
		a[2] += w
		k++
		total += float64(k)
	}
	for _, a[0] = range a {
		total += a[0]
	}
	var none *[2]int
	for k := range none {
		total += float64(k)
	}
	for range int(x[2]) {
		total *= 2
	}
	own := []float64{1, 2}
	for k := range own {
		own = append(own, float64(k))
	}
	order := []int{2, 0, 1}
	for i, order[i%3] = range order {
		total = total*2 + float64(order[0])
	}
	return total + float64(i+len(own)) + v + float64(small)
}

type phase int

const (
	solid phase = iota + 1
	liquid
	gas
	huge  = 1 << 200
	third = 1.0 / 3
)

var densities = [...]float64{solid: 2, gas: 0.001, liquid: 1}

func constants(x []float64) float64 {
	const letters = len("four")
	state := solid + phase(x[0]+4)%3
	var shifted int = 1.0 << uint(state)
	return densities[state]*third + huge/(huge>>3) + float64(letters+shifted+'a') + math.MaxInt32*x[1] + real(2i*1i)
}

func changesPoint(x []float64) float64 {
	for i := range x {
		x[i] = max(-1, min(x[i], 1))
	}
	x = append(x, 3)
	return x[int(x[0]+1)] + x[len(x)-1]
}

func emptiness(x []float64) float64 {
	var none []float64
	var nothing [0]float64
	units := make([]struct{}, int(x[0]+4))
	total := float64(len(none[:0]) + len(nothing[:]) + len(append(units, struct{}{})) + copy(none, x))
	if none[:0] == nil && nothing[:] != nil && append(none, none...) == nil && make([]int, 0) != nil && x[len(x):] != nil {
		total += 100
	}
	return total
}

func complexEdges(x []float64) (total float64) {
	parts := [...]float64{0, math.Copysign(0, -1), 1, -2, math.Inf(1), math.Inf(-1), math.NaN(), 1e308}
	part := func(i int) float64 { return parts[int(x[i]+4)%8] }
	for i := range len(x) - 3 {
		z := complex(part(i), part(i+1)) / complex(part(i+2), part(i+3))
		for _, v := range [...]float64{real(z), imag(z)} {
			if total *= 3; !math.IsNaN(v) {
				total += max(-5, min(v, 5)) + math.Copysign(1, v)
			}
		}
	}
	return total
}
