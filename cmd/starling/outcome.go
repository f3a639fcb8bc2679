package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/starling-pso/starling/cmd/starling/internal/number"
	"github.com/starling-pso/starling/swarm"
)

// A printable is a command's result. Its JSON keys are a promise to scripts.
type printable interface {
	// Print writes it for people, with tabs between columns.
	Print(w *strings.Builder)
}

func emit(w io.Writer, result printable, asJSON bool) error {
	if asJSON {
		encoder := json.NewEncoder(w)
		encoder.SetEscapeHTML(false)
		return encoder.Encode(result)
	}
	var text strings.Builder
	result.Print(&text)
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(columns, text.String()); err != nil {
		return err
	}
	return columns.Flush()
}

// An outcome is the result of one run.
type outcome struct {
	BestF       number.Float  `json:"best_f"`
	BestX       []float64     `json:"best_x"`
	Names       []string      `json:"names"`
	Feasible    bool          `json:"feasible"`
	Iterations  int           `json:"iterations"`
	Evaluations int64         `json:"evaluations"`
	Stop        swarm.Reason  `json:"stop"`
	Seconds     float64       `json:"seconds"`
	Knowledge   *knowledgeUse `json:"knowledge,omitempty"`
	Function    string        `json:"function,omitempty"`
	Algorithm   string        `json:"algorithm"`
	Backend     string        `json:"backend"`
	Threads     int           `json:"threads"`
	Seed        uint64        `json:"seed"`
	Digest      string        `json:"digest"`
}

type knowledgeUse struct {
	Hits   int64 `json:"hits"`
	Misses int64 `json:"misses"`
}

func newOutcome(r swarm.Result, names []string) *outcome {
	var knowledge *knowledgeUse
	if r.Hits+r.Misses > 0 {
		knowledge = &knowledgeUse{r.Hits, r.Misses}
	}
	return &outcome{
		Knowledge: knowledge,
		BestF:     number.Float(r.F), BestX: r.X, Names: names, Feasible: r.Feasible,
		Iterations: r.Iterations, Evaluations: r.Evaluations, Stop: r.Stop, Seconds: r.Elapsed.Seconds(),
		Algorithm: r.Algorithm, Backend: r.Backend, Threads: r.Threads, Seed: r.Seed, Digest: r.Digest,
	}
}

func (o *outcome) Print(w *strings.Builder) {
	const shown = 40
	if o.BestX != nil {
		label := "best value"
		if !o.Feasible {
			label = "not feasible"
		}
		fmt.Fprintf(w, "%s\t%.10g\n", label, o.BestF)
		for d, x := range o.BestX[:min(len(o.BestX), shown)] {
			fmt.Fprintf(w, "  %s\t%.10g\n", o.Names[d], x)
		}
		if more := len(o.BestX) - shown; more > 0 {
			fmt.Fprintf(w, "  ...\t%d more, which --json prints\n", more)
		}
	}
	o.printRun(w)
}

func (o *outcome) printRun(w *strings.Builder) {
	if o.Function != "" {
		fmt.Fprintf(w, "function\t%s\n", o.Function)
	}
	fmt.Fprintf(w, "stopped\t%s, after %s, %s and %.3g s\n",
		o.Stop, plural(o.Iterations, "iteration"), plural(o.Evaluations, "evaluation"), o.Seconds)
	if k := o.Knowledge; k != nil {
		fmt.Fprintf(w, "knowledge\t%d of %d points borrowed a value\n", k.Hits, k.Hits+k.Misses)
	}
	fmt.Fprintf(w, "ran\t%s on %s, %s, seed %d\n", o.Algorithm, o.Backend, plural(o.Threads, "thread"), o.Seed)
	fmt.Fprintf(w, "digest\t%s\n", o.Digest)
}

func plural[T int | int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
