package golang

import (
	"embed"
	"fmt"
	"go/types"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// std has the packages that a source may import. They are Go too, and are compiled with it.
//
//go:embed std/*/*.go
var std embed.FS

// primitives are the functions of package math that are operations of the IR.
var primitives = func() map[string]ir.Op {
	ops := map[string]ir.Op{"RoundToEven": ir.RoundEven, "Float64bits": ir.Bits, "Float64frombits": ir.FromBits}
	for _, op := range []ir.Op{
		ir.Abs, ir.Sqrt, ir.Floor, ir.Ceil, ir.Trunc, ir.Round, ir.FMA, ir.Mod, ir.Pow, ir.Erf, ir.Erfc,
		ir.Sin, ir.Cos, ir.Tan, ir.Asin, ir.Acos, ir.Atan, ir.Atan2, ir.Sinh, ir.Cosh, ir.Tanh,
		ir.Exp, ir.Expm1, ir.Log, ir.Log2, ir.Log10, ir.Log1p,
	} {
		ops[op.String()] = op
	}
	return ops
}()

const mathConstants = `package math
const (
	E, Pi, Phi = 2.718281828459045235360287471352662497757247093699959574966967628, 3.141592653589793238462643383279502884197169399375105820974944592, 1.618033988749894848204586834365638117720309179805762862135448623
	Sqrt2, SqrtE = 1.414213562373095048801688724209698078569671875376948073176679738, 1.648721270700128146848650787814163571653776100710148011575079312
	SqrtPi, SqrtPhi = 1.772453850905516027298167483341145182797549456122387128213807790, 1.272019649514068964252422461737491491715608041840096248616640383
	Ln2, Ln10 = 0.693147180559945309417232121458176568075500134360255254120680009, 2.302585092994045684017991454684364207601101488628772976033327901
	Log2E, Log10E = 1 / Ln2, 1 / Ln10
	MaxFloat64, SmallestNonzeroFloat64 = 0x1p1024 - 0x1p971, 0x1p-1074
	MaxFloat32, SmallestNonzeroFloat32 = 0x1p128 - 0x1p104, 0x1p-149
	MaxInt, MinInt, MaxUint = MaxInt64, MinInt64, MaxUint64
)
func Float64bits(float64) uint64
func Float64frombits(uint64) float64
`

// primitiveText declares the constants of package math, and its primitives without bodies.
func primitiveText() string {
	text := []byte(mathConstants)
	for bits := 8; bits <= 64; bits *= 2 {
		text = fmt.Appendf(text, "const MaxInt%[1]d, MinInt%[1]d, MaxUint%[1]d = 1<<(%[1]d-1) - 1, -1 << (%[1]d-1), 1<<%[1]d - 1\n", bits)
	}
	for _, name := range slices.Sorted(maps.Keys(primitives)) {
		if op := primitives[name]; op != ir.Bits && op != ir.FromBits {
			text = fmt.Appendf(text, "func %s(%s) float64\n", name, strings.Repeat("float64,", op.Arity()))
		}
	}
	return string(text)
}

// An importer has the packages that may be imported. Each is checked when it is first needed.
type importer map[string]func() *types.Package

func (i importer) Import(path string) (*types.Package, error) { return i[path](), nil }

// standard returns a package of std, or that of the primitives. A mistake in those is Starling's.
func standard(path string, imports importer) func() *Package {
	return sync.OnceValue(func() *Package {
		var files []File
		if path == primitivePath {
			files = []File{{path, primitiveText()}}
		}
		names, _ := fs.Glob(std, "std/"+path+"/*.go")
		for _, name := range names {
			text, _ := std.ReadFile(name)
			files = append(files, File{name, string(text)})
		}
		p, err := check(path, imports, files...)
		if err != nil {
			panic(err)
		}
		return p
	})
}

const primitivePath = "primitive"

var (
	primitivePackage = standard(primitivePath, nil)
	onPrimitives     = importer{"math": func() *types.Package { return primitivePackage().Package }}
	mathPackage      = standard("math", onPrimitives)
	supportPackage   = standard("support", onPrimitives)
	cmplxPackage     = standard("cmplx", importer{"math": wholeMath})

	// standards has the packages whose functions have bodies, by their paths.
	standards = map[string]func() *Package{"math": mathPackage, "support": supportPackage, "cmplx": cmplxPackage}

	forUsers   = importer{"math": wholeMath, "math/cmplx": func() *types.Package { return cmplxPackage().Package }}
	forLibrary = importer{"math": wholeMath, "math/bits": func() *types.Package { return merge("bits", supportPackage()) }}

	wholeMath = sync.OnceValue(func() *types.Package { return merge("math", mathPackage(), primitivePackage()) })
)

// merge returns a package with the names of some others. The first to have a name keeps it.
func merge(name string, parts ...*Package) *types.Package {
	whole := types.NewPackage(name, name)
	for _, part := range parts {
		for _, name := range part.Scope().Names() {
			whole.Scope().Insert(part.Scope().Lookup(name))
		}
	}
	whole.MarkComplete()
	return whole
}
