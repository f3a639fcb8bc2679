//go:build cuda

package cuda

import (
	_ "embed"
	"fmt"
	"regexp"
	"strings"

	"github.com/starling-pso/starling/internal/compiler/ptx"
	"github.com/starling-pso/starling/internal/spec"
)

// template has the kernels of kernels/compiled.cu, which call a function that it lacks.
//
//go:embed kernels/compiled.ptx
var template string

// mostTurns bounds the loops of one evaluation, since nothing can interrupt a kernel.
var mostTurns = 1 << 28

// A program is a spec's, as one kernel for the driver to compile.
type program struct {
	*spec.Program
	module *module
	memory *buffer // its tables, and the first point at which it has failed
}

// An outcome is what a program does with its results.
type outcome bool

const returnsResult, storesResults outcome = true, false

// compile reserves a program.
func (g *gpu) compile(source *spec.Program, o outcome, kernel string) *program {
	options := ptx.Options{Returns: o == returnsResult}
	if source.Work == 0 {
		options.MostTurns = mostTurns
	}
	code := ptx.Write(source.Program, options)
	p := &program{source, g.module(excerpt(kernel) + code.Text), constant(g, code.Memory)}
	if code.MayFail {
		g.fallible = append(g.fallible, p)
	}
	return p
}

var kernelStart = regexp.MustCompile(`(?m)^\.visible \.entry (\w+)\(`)

// excerpt returns the template without the other kernels, which the driver need not compile.
func excerpt(kernel string) string {
	var kept strings.Builder
	for part := range strings.SplitAfterSeq(template, "\n}\n") {
		if found := kernelStart.FindStringSubmatch(part); found != nil && found[1] != kernel {
			part, _, _ = strings.Cut(part, found[0])
		}
		kept.WriteString(part)
	}
	// The template was built for a linker. Without one, its functions can be private.
	private := strings.NewReplacer(".extern .func", ".func", ".visible .func", ".func", ".weak .shared", ".shared")
	return private.Replace(kept.String())
}

// evaluate is [gpu.do] for work that runs programs. It also returns the fault of any that has failed.
func (g *gpu) evaluate(work func()) (fault error) {
	err := g.do(func() {
		work()
		for _, p := range g.fallible {
			if fault == nil {
				fault = p.fault(g)
			}
		}
	})
	if err != nil {
		return err
	}
	return fault
}

func (p *program) fault(g *gpu) error {
	var status [1]uint64
	if download(g, status[:], p.memory); status[0] == ptx.Running {
		return nil
	}
	record := make([]float64, 1+p.Arrays[spec.Inputs].Len)
	download(g, record, p.memory)
	var cause error
	if status[0] == ptx.OutOfTurns {
		cause = fmt.Errorf("its loops have turned %d times, which is all that a GPU allows: look for one that never ends, or use a CPU back end", mostTurns)
	}
	return p.Explain(record[1:], cause)
}
