package knowledge

import "github.com/starling-pso/starling/kernel"

const pageSize = 4 * kernel.Lanes

// A record is a point that has been evaluated.
type record struct {
	point  []float64
	value  float64
	serial int32 // how many of its generation came before it
}

// A page holds some records. In a tree their points lie in tiles, to be scanned all
// at once. In a table they lie one after another, to be read singly.
type page struct {
	points  kernel.Matrix
	n       int
	values  [pageSize]float64
	serials [pageSize]int32
}

func (p *page) row(slot int) []float64 { return p.points.Data()[slot*p.points.Dim():][:p.points.Dim()] }

func (p *page) addRow(r record) {
	copy(p.row(p.n), r.point)
	p.values[p.n], p.serials[p.n] = r.value, r.serial
	p.n++
}

// column reads a record of a tree, and puts its coordinates in point.
func (p *page) column(slot int, point []float64) record {
	p.points.Load(slot, point)
	return record{point, p.values[slot], p.serials[slot]}
}

func (p *page) setColumn(slot int, r record) {
	p.points.Store(slot, r.point)
	p.values[slot], p.serials[slot] = r.value, r.serial
}

func (p *page) addColumn(r record) {
	p.setColumn(p.n, r)
	p.n++
}

// A stock hands out pages. It makes them many at a time, since the allocator would
// round each one up.
type stock struct {
	dim        int
	made, most int
	spare      []*page
}

func (s *stock) page() *page {
	if len(s.spare) == 0 {
		s.grow()
	}
	p := s.spare[len(s.spare)-1]
	s.spare, p.n = s.spare[:len(s.spare)-1], 0
	return p
}

func (s *stock) takeBack(pages ...*page) { s.spare = append(s.spare, pages...) }

// grow doubles the number of pages, but goes slowly near the most that may be needed.
func (s *stock) grow() {
	const mostValues = 1 << 21
	pages := make([]page, max(min(s.made, (s.most-s.made)/2, mostValues/(pageSize*s.dim)), 1))
	points := kernel.NewMatrix(len(pages)*pageSize, s.dim)
	for i := len(pages) - 1; i >= 0; i-- {
		pages[i].points = points.Slice(i*pageSize, (i+1)*pageSize)
		s.takeBack(&pages[i])
	}
	s.made += len(pages)
}
