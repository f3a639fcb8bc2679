package golang

import (
	"fmt"
	"go/token"
	"go/types"
	"math"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A Form is a signature that an entry may have.
type Form int

// The forms. Only Starling's own code has the last.
const (
	GivesValue     Form = iota // func(x []float64) float64
	GivesOutputs               // func(x, outputs []float64) float64
	GivesResiduals             // func(x, residuals []float64)
	OfNumbers                  // func(x, y float64) float64
)

// The arrays that the caller of a program supplies.
const (
	Points  = iota // an Input with a row for each variable
	Results        // an Output with the value, and then any outputs or residuals
	Own            // an Input with each lane's own data, if the request has any
	supplied
)

// Form returns the form of a package-level function.
func (p *Package) Form(name string) (Form, error) {
	f, ok := p.Scope().Lookup(name).(*types.Func)
	if !ok {
		return 0, fmt.Errorf("there is no function %s", name)
	}
	signature, ranks := f.Signature(), ""
	for _, list := range []*types.Tuple{signature.Params(), signature.Results()} {
		for v := range list.Variables() {
			ranks += map[string]string{"float64": "0", "[]float64": "1"}[v.Type().Underlying().String()] + ","
		}
		ranks += ";"
	}
	form, ok := map[string]Form{"1,;0,;": GivesValue, "1,1,;0,;": GivesOutputs, "1,1,;;": GivesResiduals, "0,;0,;": OfNumbers, "0,0,;0,;": OfNumbers}[ranks]
	if !ok || signature.TypeParams() != nil || signature.Variadic() || form == OfNumbers && p.Path() != libraryPath {
		return 0, p.errorAt(f.Pos(), "%s must be a func(x []float64) float64, a func(x, outputs []float64) float64 or a func(x, residuals []float64)", name)
	}
	return form, nil
}

// A Request says what to make of a package.
type Request struct {
	Entry string
	Dim   int
	Data  map[string]Table // for some of the package's Tables

	// Further is how many outputs or residuals the entry sets. Unless they are Kept, the
	// program gives only its value, which for residuals is the sum of their squares.
	Further int
	Kept    bool
	Scales  []float64 // of the residuals, or nil; 0 leaves one out

	// Primitives names functions of the package that stay operations when they are called.
	Primitives map[string]ir.Op

	// Inlined names functions of the package whose calls run a program instead. Their
	// arguments are slices of floats, which stand for its supplied arrays.
	Inlined map[string]*ir.Program

	// Own, unless it is nil, describes the variables that differ from lane to lane.
	Own *OwnData
}

// A Translation is code whose memory has yet to be laid out.
type Translation struct {
	source  *Package
	request Request

	initialisation, evaluation draft
	inputs                     [supplied]*site // that hold the Points, and the Own data

	regions []*region
	leaves  []*region // by the number of their arrays
	sites   []*site
	keepers []keeper
	holes   []hole
	faults  []fault
}

// A draft is a program with holes.
type draft struct {
	*ir.Program
	stores map[ir.Value]token.Pos
}

// A fault is what a Check stands for.
type fault struct {
	at      token.Pos
	message string // a format for some numbers
	numbers int
	site    *site // that has too little room, if that is the fault
}

// Translate inlines all that a request's entry does.
func (p *Package) Translate(request Request) (_ *Translation, err error) {
	form, err := p.Form(request.Entry)
	if err != nil {
		return nil, err
	}
	defer guard(&err)
	t := &translator{
		Translation: &Translation{source: p, request: request, leaves: make([]*region, supplied)},
		frame:       &frame{Package: p}, globals: map[*types.Var]*site{}, unfilled: map[*types.Var]bool{}, strings: map[string]int{"": 0},
	}
	write := func(code func()) draft {
		t.Builder, t.stores = ir.NewBuilder(t.suppliedArrays()), map[ir.Value]token.Pos{}
		code()
		return draft{&t.Builder.Program, t.stores}
	}
	t.initialising = true
	t.initialisation = write(t.initialise)
	t.initialising = false
	t.evaluation = write(func() { t.evaluate(form) })
	return t.Translation, nil
}

func (t *Translation) suppliedArrays() []ir.Array {
	dim, results := t.request.Dim, 1
	if t.request.Kept {
		results += t.request.Further
	}
	arrays := []ir.Array{
		Points:  {Kind: ir.Input, Type: ir.Float64, Len: dim, Stride: dim},
		Results: {Kind: ir.Output, Type: ir.Float64, Len: results, Stride: results},
	}
	if own := t.request.Own; own != nil {
		arrays = append(arrays, ir.Array{Kind: ir.Input, Type: ir.Float64, Len: own.Len(), Stride: own.Len()})
	}
	return arrays
}

func (t *translator) evaluate(form Form) {
	object := t.source.Scope().Lookup(t.request.Entry).(*types.Func)
	defer t.visit(object.Pos())()
	dim, n := t.Int(t.request.Dim), t.Int(t.request.Further)
	t.inputs[Points] = t.allocate(floatShape, dim)
	x := span{t.first(t.inputs[Points]), dim, dim}
	if own := t.request.Own; own != nil {
		if t.inputs[Own] = t.allocate(floatShape, t.Int(own.Len())); form == GivesResiduals {
			n = t.ownRows()
		}
	}

	arguments := []value{x.slice()}
	var further span
	switch form {
	case OfNumbers:
		arguments = nil
		for i := range object.Signature().Params().Len() {
			arguments = append(arguments, t.load(t.step(x.place, t.Int(i))))
		}
	case GivesOutputs: // of which one that is left unset must not pass as met
		further = span{t.first(t.allocate(floatShape, n)), n, n}
		t.each(n, func(i ir.Value) { t.store(t.step(further.place, i), floatValue(t.Float(math.NaN()))) })
	case GivesResiduals:
		further = t.newSpan(floatShape, t.Int(t.request.Further))
		further.length, further.capacity = n, n
	}
	if further.region == nil {
		t.Store(Results, t.Int(0), t.inline(t.named(object), arguments).word)
		return
	}
	result := t.inline(t.named(object), append(arguments, further.slice())).word
	if squares := t.collect(further); form == GivesResiduals {
		result = squares
	}
	t.Store(Results, t.Int(0), result)
}

// collect scales the outputs or residuals, keeps them if they are wanted, and sums their squares.
func (t *translator) collect(further span) ir.Value {
	given := t.request.Scales
	scales := t.filled(floatShape, len(given), func(i int) uint64 { return ir.Word(given[i]) })
	return t.Count(t.Int(0), further.length, []ir.Value{t.Float(0)}, func(i ir.Value, sum []ir.Value) []ir.Value {
		r := t.load(t.step(further.place, i)).word
		if given != nil {
			scale := t.load(t.step(scales.place, i)).word
			r = t.Do(ir.OnlyIf, scale, t.Do(ir.Mul, scale, r))
		}
		if t.request.Kept {
			t.Store(Results, t.Do(ir.Add, i, t.Int(1)), r)
		}
		return []ir.Value{t.Do(ir.FMA, r, r, sum[0])}
	})[0]
}

// DefaultEntry returns the name of the function to use if none is named, or else nothing.
func (p *Package) DefaultEntry() string {
	for _, name := range []string{"Objective", "Residuals"} {
		if _, ok := p.Scope().Lookup(name).(*types.Func); ok {
			return name
		}
	}
	return ""
}
