package samples

type number interface{ ~int | ~float64 }

type metres float64

func sumOf[S ~[]E, E number](values S) (sum E) {
	for _, v := range values {
		sum += v
	}
	return sum
}

func mapped[T, U any](values []T, f func(T) U) []U {
	var results []U
	for _, v := range values {
		results = append(results, f(v))
	}
	return results
}

func half[T number](v T) T { return v / 2 }

func apply[F func(float64) float64](f F, v float64) float64 { return f(v) }

func last[A ~[3]E, E any](a A) E { return a[len(a)-1] }

func cleared[S ~[]float64](s S) S {
	type pair struct{ a, b S }
	p := pair{a: make(S, 2), b: S{1, 2}}
	p.a[1] = s[0]
	return append(p.a, p.b[1:]...)
}

func generics(x []float64) float64 {
	counts := mapped(x, func(v float64) int { return int(v * 3) })
	lengths := mapped(mapped(x, half), func(v float64) metres { return metres(v) })
	return float64(half(sumOf(counts))) + float64(sumOf(lengths)) + apply(half[float64], x[1]) + last([3]float64(x)) + sumOf(cleared(x))
}

type stack[T any] struct{ items []T }

func (s *stack[T]) push(v T) { s.items = append(s.items, v) }

func (s *stack[E]) pop() (top E, ok bool) {
	if len(s.items) == 0 {
		return top, false
	}
	top, s.items = s.items[len(s.items)-1], s.items[:len(s.items)-1]
	return top, true
}

type entry[K, V any] struct {
	key   K
	value V
}

type counted struct{ stack[entry[int, float64]] }

func genericTypes(x []float64) (total float64) {
	var s counted
	for i, v := range x {
		if v > -1 {
			s.push(entry[int, float64]{i, v})
		} else if top, ok := s.pop(); ok {
			total += float64(top.key) - top.value
		}
	}
	return total + float64(len(s.items))
}

type square struct{ side float64 }

func (s square) area() float64    { return s.side * s.side }
func (s *square) grow(by float64) { s.side += by }

type tile struct {
	colour int
	square
}

func totalArea[T interface{ area() float64 }](shapes ...T) (total float64) {
	for _, s := range shapes {
		total += s.area()
	}
	return total
}

func growAll[T any, P interface {
	*T
	grow(float64)
}](shapes []T) {
	for i := range shapes {
		P(&shapes[i]).grow(1)
	}
}

func genericMethods(x []float64) float64 {
	tiles := []tile{{1, square{x[2]}}}
	growAll(tiles)
	return totalArea(square{x[0]}, square{x[1]}) + totalArea(tiles...) + totalArea(&tiles[0]) + float64(tiles[0].colour)
}

var (
	doubled          = mapped(triangle[4], func(n int) float64 { return float64(2 * n) })
	triangle, corner = pascal(6)
	weights          [4]float64
	scaling          = func(v float64) float64 { return v * weights[2] }
	unit             = &square{1}
	names            = []string{"a", "b"}
)

func pascal(n int) (rows [][]int, last int) {
	for i := range n {
		row := make([]int, i+1)
		row[0], row[i] = 1, 1
		for j := 1; j < i; j++ {
			row[j] = rows[i-1][j-1] + rows[i-1][j]
		}
		rows = append(rows, row)
	}
	return rows, rows[n-1][2]
}

func init() { weights[2] = doubled[2] }
func init() { weights[2]++; unit.grow(2) }

func initialised(x []float64) float64 {
	row := triangle[int(x[0]+4)%6]
	return scaling(x[1]) + float64(row[len(row)/2]+corner+len(names)) + unit.area()
}

func methodValues(x []float64) float64 {
	s := square{x[0]}
	before, grow := s.area, s.grow
	grow(x[1])
	after := s.area
	if x[2] > 0 {
		after = square{x[3]}.area
	}
	return before() - after()
}

type vector []float64

func (v vector) norm() float64  { return v[0]*v[0] + v[len(v)-1] }
func (v *vector) add(e float64) { *v = append(*v, e) }
func (m *metres) double()       { *m *= 2 }
func (m metres) feet() float64  { return float64(m) / 0.3048 }

func namedTypes(x []float64) float64 {
	var v vector
	v.add(x[0])
	v.add(x[1])
	m := metres(x[2])
	m.double()
	return v.norm() + vector(x).norm() + (&v).norm() + m.feet()
}

func weighted(scale float64, values ...float64) float64 {
	if values == nil {
		return -1
	}
	values[0] *= scale
	return sumOf(values)
}

func three(x []float64) (a, b, c float64) { return x[0], x[1], x[2] }

func variadics(x []float64) float64 {
	own := []float64{x[3], x[4]}
	total := weighted(2) + weighted(3, x[0], 1) + weighted(three(x)) + weighted(4, own...)
	return total + own[0]
}

type room struct {
	*tile
	height float64
}

func embedded(x []float64) float64 {
	a, b := room{&tile{2, square{x[0]}}, 3}, room{tile: new(tile)}
	if x[1] > 0 {
		b = a
	}
	b.grow(x[2])
	b.side++
	return a.area()*a.height + b.side
}

func ordered(a, b float64) (low, high float64, swapped bool) {
	if low, high = a, b; a <= b {
		return
	}
	return high, low, !swapped
}

func bumped(v float64) (result float64, _ int) {
	bump := func() { result++ }
	bump()
	if v > 0 {
		result := v
		return result * 2, 1
	}
	bump()
	return result + v, 0
}

func namedResults(x []float64) float64 {
	low, high, swapped := ordered(x[0], x[1])
	result, n := bumped(x[2])
	if swapped {
		return low - 2*high + result
	}
	return low + float64(n)
}

// counters has closures with state, and loop variables that are new in each turn.
func counters(x []float64) float64 {
	counter := func(step float64) func() float64 {
		count := 0.0
		return func() float64 { count += step; return count }
	}
	a, b := counter(x[0]), counter(x[1])
	var seen []*int
	for i := 0; i < 6; i++ {
		if x[i] > 0 {
			a()
			seen = append(seen, &i)
		}
		if skip := func() { i++ }; x[i] > 3 {
			skip()
		}
	}
	total := a() + 2*b()
	for _, i := range seen {
		total = 2*total + float64(*i)
	}
	return total
}

var rules = [...]func(a, b float64) float64{
	func(a, b float64) float64 { return a + b },
	func(a, b float64) float64 { return a - b },
	weigh,
}

func weigh(a, b float64) float64 { return a/2 + b/4 }

func functionTables(x []float64) (total float64) {
	var model struct{ penalty func(float64) float64 }
	if x[0] > 0 {
		model.penalty = half
	}
	for _, v := range x {
		total = rules[int(v+4)%3](total, v)
	}
	if model.penalty != nil {
		total = model.penalty(total)
	}
	model.penalty = func(v float64) float64 { return -v }
	return model.penalty(total)
}

// callOrder depends on what Go's specification leaves open, as programs do by accident: Go's
// compiler makes the calls of a statement before it reads the variables.
func callOrder(x []float64) float64 {
	v, top := x[0], 0
	bump := func() float64 { v++; return x[1] }
	next := func() int { top++; return top }
	var slots [4]float64
	slots[top] = float64(next())
	total := v + bump()
	v += bump()
	a, b := v, bump()
	pair := []float64{v, bump(), v}
	total += weigh(v, bump()) + slots[next()] + float64(top)
	return total + v + a - b + pair[0] + 2*pair[2] + slots[0] + 3*slots[1]
}

func respond(law string, v float64) float64 {
	switch law {
	case "linear":
		return v
	case "square", "":
		return v * v
	}
	panic("there is no such law")
}

func namedLaws(x []float64) float64 {
	laws := [3]string{"linear", "square"}
	if laws[1] != "square" {
		return 0
	}
	return respond(laws[int(x[0]+4)%3], x[1])
}

type curve func(float64) float64

func (f curve) integral(to float64) (sum float64) {
	for i := range 4 {
		sum += f(to * float64(i) / 4)
	}
	return sum
}

func compose(curves ...curve) curve {
	return func(v float64) float64 {
		for _, f := range curves {
			v = f(v)
		}
		return v
	}
}

// composition has an integrand that integrates, and a closure that calls a list of functions.
func composition(x []float64) float64 {
	inner := compose(half, func(v float64) float64 { return v*x[0] + 1 })
	return curve(func(u float64) float64 { return u * inner.integral(u) }).integral(x[1])
}
