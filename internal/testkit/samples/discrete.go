package samples

import "math"

type city struct{ east, north float64 }

var cities []city

func init() {
	for i := range 12 {
		cities = append(cities, city{float64(i * i % 13), float64(i * 7 % 11)})
	}
}

func argsort(keys []float64) []int {
	order := make([]int, len(keys))
	for i := range order {
		order[i] = i
		for j := i; j > 0 && keys[order[j]] < keys[order[j-1]]; j-- {
			order[j], order[j-1] = order[j-1], order[j]
		}
	}
	return order
}

// tour visits cities in the order of some random keys.
func tour(x []float64) (length float64) {
	order := argsort(x)
	for i, from := range order {
		a, b := cities[from], cities[order[(i+1)%len(order)]]
		length += math.Sqrt((a.east-b.east)*(a.east-b.east) + (a.north-b.north)*(a.north-b.north))
	}
	return length
}

type generator struct{ state uint64 }

func (g *generator) next() uint64 {
	g.state = g.state*6364136223846793005 + 1442695040888963407
	return g.state ^ g.state>>29
}

func (g *generator) float() float64 { return float64(g.next()>>11) / (1 << 53) }

// monteCarlo simulates a stock of goods, with random numbers that the point seeds.
func monteCarlo(x []float64) float64 {
	g, stock, cost := generator{math.Float64bits(x[0])}, 20, 0.0
	for day := 0; day < 365; day++ {
		if stock -= int(g.next() % 7); stock < 0 {
			cost, stock = cost-5*float64(stock), 0
		}
		if float64(stock) < 8+x[1] && g.float() < 0.9 {
			stock += int(20 + 3*x[2])
			cost += 10
		}
		cost += 0.1 * float64(stock)
	}
	return cost
}

// knapsack fills a table by dynamic programming, with weights that the point sets.
func knapsack(x []float64) float64 {
	var best [41]float64
	for i, v := range x {
		weight, worth := 1+int(math.Abs(v)*3)%12, float64(3+i%5)
		for room := len(best) - 1; room >= weight; room-- {
			if with := best[room-weight] + worth; with > best[room] {
				best[room] = with
			}
		}
	}
	return -best[40]
}

type job struct {
	length, due int
	weight      float64
}

var jobs = []job{
	{3, 5, 1}, {7, 9, 2}, {2, 4, 1.5}, {5, 20, 1}, {4, 8, 3}, {6, 12, 1},
	{1, 3, 2}, {8, 15, 1}, {3, 7, 2}, {5, 11, 1}, {2, 6, 4}, {9, 25, 1},
}

// schedule gives each job, in order of priority, to the machine that is free first.
func schedule(x []float64) float64 {
	var free [3]int
	done, lateness := make([]bool, len(jobs)), 0.0
	for range jobs {
		next := -1
		for j := range jobs {
			if !done[j] && (next < 0 || x[j] > x[next]) {
				next = j
			}
		}
		machine := 0
		for m, at := range free {
			if at < free[machine] {
				machine = m
			}
		}
		done[next] = true
		free[machine] += jobs[next].length
		lateness += jobs[next].weight * float64(max(0, free[machine]-jobs[next].due))
	}
	return lateness
}

type node struct {
	feature, left, right int
	threshold            float64
}

var forest = func() (nodes [255]node) {
	g := generator{1}
	for i := range nodes {
		nodes[i] = node{feature: int(g.next() % 12), threshold: 6*g.float() - 3}
		if 2*i+2 < len(nodes) && (i < 31 || g.float() < 0.8) {
			nodes[i].left, nodes[i].right = 2*i+1, 2*i+2
		}
	}
	return nodes
}()

// tree walks decision trees: it is nothing but branches and gathers.
func tree(x []float64) float64 {
	total := 0.0
	for root := range 31 {
		n := &forest[root]
		for n.left != 0 {
			if x[n.feature] < n.threshold {
				n = &forest[n.left]
			} else {
				n = &forest[n.right]
			}
		}
		total += n.threshold
	}
	return total
}

// life runs a cellular automaton on a torus.
func life(x []float64) float64 {
	const side = 6
	var grid [side][side]bool
	for i := range side * side {
		grid[i/side][i%side] = x[i%len(x)] > float64(i%5-2)
	}
	alive := 0
	for range 4 {
		var next [side][side]bool
		for r := range side {
			for c := range side {
				around := 0
				for _, d := range [][2]int{{-1, -1}, {-1, 0}, {-1, 1}, {0, -1}, {0, 1}, {1, -1}, {1, 0}, {1, 1}} {
					if grid[(r+d[0]+side)%side][(c+d[1]+side)%side] {
						around++
					}
				}
				if next[r][c] = around == 3 || around == 2 && grid[r][c]; next[r][c] {
					alive++
				}
			}
		}
		grid = next
	}
	return float64(alive)
}

// editDistance compares a word that the point spells with a given one, by two rows that swap.
func editDistance(x []float64) float64 {
	wanted := []byte{3, 1, 4, 1, 5, 2, 6, 5, 3, 5, 0, 7, 2, 3}
	var word []byte
	for _, v := range x {
		if math.Abs(v) < 3.5 {
			word = append(word, byte(v+4))
		}
	}
	before, now := make([]int, len(wanted)+1), make([]int, len(wanted)+1)
	for j := range before {
		before[j] = j
	}
	for i, letter := range word {
		now[0] = i + 1
		for j, other := range wanted {
			change := 1
			if letter == other {
				change = 0
			}
			now[j+1] = min(before[j]+change, before[j+1]+1, now[j]+1)
		}
		before, now = now, before
	}
	return float64(before[len(wanted)])
}

// gears reduces ratios by Euclid's algorithm, which divides by numbers that differ between points.
func gears(x []float64) (cost float64) {
	for i := 1; i < len(x); i++ {
		a, b := 500+int(100*x[i-1]), 500+int(100*x[i])
		divisor := a
		for rest := b; rest != 0; {
			divisor, rest = rest, divisor%rest
		}
		cost += float64(a/divisor + b/divisor)
	}
	return cost
}

// calculator runs the program that a point spells, so that each turn takes a different branch.
func calculator(x []float64) float64 {
	var stack [8]float64
	top, next := 0, 0
	for range 200 {
		word := int(math.Abs(x[next]) * 1000)
		switch next = (next + 1) % len(x); (word + top) % 8 {
		case 0, 1:
			top = (top + 1) % len(stack)
			stack[top] = x[word/8%len(x)]
		case 2:
			if top > 0 {
				top--
				stack[top] += stack[top+1]
			}
		case 3:
			if top > 0 {
				top--
				stack[top] *= stack[top+1] / 4
			}
		case 4:
			stack[top], stack[0] = stack[0], stack[top]
		case 5:
			if stack[top] > 0 {
				next = word / 8 % len(x)
			}
		case 6:
			stack[top] = -stack[top]
		default:
			stack[top] = jobs[word%len(jobs)].weight
		}
	}
	return stack[0] + stack[top]
}

type visit struct {
	distance float64
	node     int
}

type heap []visit

func (h *heap) push(v visit) {
	*h = append(*h, v)
	for i := len(*h) - 1; i > 0 && (*h)[i].distance < (*h)[(i-1)/2].distance; i = (i - 1) / 2 {
		(*h)[i], (*h)[(i-1)/2] = (*h)[(i-1)/2], (*h)[i]
	}
}

func (h *heap) pop() visit {
	old, n := *h, len(*h)-1
	first := old[0]
	old[0], *h = old[n], old[:n]
	for i, child := 0, 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && old[child+1].distance < old[child].distance {
			child++
		}
		if old[i].distance <= old[child].distance {
			break
		}
		old[i], old[child] = old[child], old[i]
	}
	return first
}

// route finds shortest paths by Dijkstra's algorithm, with a heap.
func route(x []float64) (total float64) {
	const nodes = 50
	var distances [nodes]float64
	for i := 1; i < nodes; i++ {
		distances[i] = math.Inf(1)
	}
	for queue := (heap{{0, 0}}); len(queue) > 0; {
		here := queue.pop()
		if here.distance > distances[here.node] {
			continue
		}
		total += here.distance
		for k, stride := range []int{1, 7, 18} {
			there := (here.node + stride) % nodes
			if d := here.distance + 5 + x[(here.node+k)%len(x)]; d < distances[there] {
				distances[there] = d
				queue.push(visit{d, there})
			}
		}
	}
	return total
}
