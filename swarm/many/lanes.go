package many

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/compiler/golang"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/optimise"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
	"github.com/starling-pso/starling/swarm/many/internal/attempt"
)

//go:embed internal/attempt/*.go
var attemptFiles embed.FS

// The limits of the lanes. Other problems go to auto, one by one.
const (
	mostVariables = 16
	mostRows      = 4096
)

// suitsLanes reports whether attempts can search a problem's space.
func suitsLanes(job *Job) bool {
	p := &job.Problem
	for _, r := range p.Bounds {
		if r.Kind == swarm.Integer && r.Lower != r.Upper || r.Kind == swarm.Log && r.Lower <= 0 {
			return false
		}
	}
	return len(p.Bounds) > 0 && len(p.Bounds) <= mostVariables && p.Constraints == nil && job.SubjectTo == nil
}

// A solver is package attempt, compiled with a model for problems of up to some rows.
type solver struct {
	model *model
	job   *Job
	room  int
	full  bool

	mutex   sync.Mutex
	callees *callees
	kernel  atomic.Pointer[compiler.Kernel] // nil if the lanes cannot take the model
	once    sync.Once
}

func (s *solver) dataLength() int   { return 1 + s.model.width*s.room }
func (s *solver) taskLength() int   { return attempt.PointAt + s.job.dim() + s.dataLength() }
func (s *solver) resultLength() int { return 1 + attempt.FoundAt + 2*s.job.dim() }

// ready returns the kernel, or nil. Whatever keeps a model from the lanes is either no fault
// of it, such as a limit, or will be reported when a problem is compiled alone.
func (s *solver) ready(ctx context.Context) *compiler.Kernel {
	s.once.Do(func() {
		if s.model.code == nil || s.room > mostRows || !suitsLanes(s.job) {
			return
		}
		var err error
		if s.callees, err = s.model.code(ctx, s.room, s.full); err == nil {
			_ = s.compile(ctx)
		}
	})
	return s.kernel.Load()
}

func (s *solver) compile(ctx context.Context) error {
	linear, curved := s.linearParameters()
	for d, bounds := range s.job.Problem.Bounds {
		if !isFinite(bounds.Upper-bounds.Lower) && !linear[d] {
			return errors.New("a swarm in the lanes needs a finite box")
		}
	}
	files := []golang.File{{Name: "sizes.go", Text: fmt.Sprintf(
		"package attempt\nconst dim, curved, room, width, equations, full, kind, sign, weighted = %d, %d, %d, %d, %d, %t, %s, %v, %t",
		s.job.dim(), curved, s.room, s.model.width, s.model.equations, s.full, s.model.kind, s.job.sign(), s.model.scales != nil)}}
	for _, name := range []string{"attempt.go", "model.go", "swarm.go", "marquardt.go", "quasinewton.go"} {
		text, _ := attemptFiles.ReadFile("internal/attempt/" + name) // which is embedded
		files = append(files, golang.File{Name: name, Text: string(text)})
	}
	parsed, err := golang.ParseLibrary(files...)
	if err != nil {
		return err
	}
	inlined := map[string]*ir.Program{}
	for _, name := range []string{"evaluate", "residualOf", "slopesOf"} {
		inlined[name] = s.callees.programs[name]
	}
	translation, err := parsed.Translate(golang.Request{
		Entry: "Attempt", Dim: s.taskLength(), Further: s.resultLength() - 1, Kept: true, Data: boxTables(&s.job.Problem, linear, curved), Inlined: inlined,
	})
	if err != nil {
		return err
	}
	// Loops over the variables are worth unrolling, so that their small matrices become registers.
	program, err := translation.Program(ctx, optimise.Limits{Turns: 8, Unrolled: 640, Flat: 48})
	if err == nil {
		s.kernel.Store(compiler.New(program.Program))
	}
	return err
}

// linearParameters marks some in which a fit's residuals are linear all at once, and counts the
// others. A swarm need not search those: one solve finds their best values.
func (s *solver) linearParameters() (linear []bool, others int) {
	linear = make([]bool, s.job.dim())
	for d, bounds := range s.job.Problem.Bounds {
		linear[d] = s.job.Groups != nil && bounds.Kind == swarm.Linear
		if formula := s.callees.programs["residualOf"]; formula != nil {
			linear[d] = linear[d] && formula.IsAffine(spec.Parameters, linear, spec.Results, 0)
		} else {
			linear[d] = linear[d] && s.callees.programs["evaluate"].IsAffine(golang.Points, linear, golang.Results, 1)
		}
		if !linear[d] {
			others++
		}
	}
	return linear, others
}

// grow reports whether a fault was only a source's lack of room, which it has mended.
func (s *solver) grow(ctx context.Context, failed *compiler.Kernel, fault *compiler.Fault) bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.kernel.Load() != failed { // another thread has come first, so try its kernel
		return true
	}
	own, c := fault.Fault, s.callees
	own.ID -= golang.InlinedFaults
	return own.ID >= 0 && c.translation.Grow(c.program, &own) && c.renew(ctx) == nil && s.compile(ctx) == nil
}

// boxTables returns the package-level variables of package attempt.
func boxTables(p *swarm.Problem, linear []bool, curved int) map[string]golang.Table {
	tables := map[string]golang.Table{}
	add := func(name string, x float64) { tables[name] = golang.Table{Cells: append(tables[name].Cells, x)} }

	// The powers of the root of x^(n+1) = x + 1 are the strides that spread points most evenly.
	root, stride := 2.0, 1.0
	for range 64 {
		root = kernel.Pow(1+root, 1/float64(max(curved, 1)+1))
	}
	for d, bounds := range p.Bounds {
		home, position := bounds, func(x float64) float64 { return x }
		if p.Init != nil {
			home = p.Init[d]
		}
		if !isFinite(home.Upper - home.Lower) { // any start will do for a solve
			home = swarm.Range{}
		}
		if bounds.Kind == swarm.Log {
			position = kernel.Log
		}
		if !linear[d] {
			stride /= root
		}
		for name, x := range map[string]float64{
			"lower": position(bounds.Lower), "upper": position(bounds.Upper), "homeLower": position(home.Lower), "homeUpper": position(home.Upper),
			"least": bounds.Lower, "most": bounds.Upper, "logarithmic": float64(ir.Truth(bounds.Kind == swarm.Log)), "stride": stride,
			"solvable": float64(ir.Truth(linear[d])),
		} {
			add(name, x)
		}
	}
	return tables
}

func (j *Job) sign() float64 {
	if j.Problem.Maximize {
		return -1
	}
	return 1
}
