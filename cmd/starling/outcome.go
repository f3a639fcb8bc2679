package main

import (
	"encoding/json"
	"fmt"
	"io"
	"log"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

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
	Shards      int           `json:"shards,omitempty"`
	Seed        uint64        `json:"seed"`
	Digest      string        `json:"digest"`
	Warnings    []string      `json:"warnings,omitempty"` // added by warn

	log *log.Logger
}

type knowledgeUse struct {
	Hits   int64 `json:"hits"`
	Misses int64 `json:"misses"`
}

// newOutcome returns the outcome of a run that is yet to start, ready for warnings.
func newOutcome(cmd *cobra.Command) *outcome {
	return &outcome{Warnings: earlyWarnings(cmd), log: newLogger(cmd)}
}

// warn records a doubt. It goes to standard error at once, and later into the
// JSON and the report.
func (o *outcome) warn(format string, args ...any) {
	warning := fmt.Sprintf(format, args...)
	o.Warnings = append(o.Warnings, warning)
	o.log.Print("warning: ", warning)
}

func (o *outcome) record(r swarm.Result, names []string) {
	o.BestF, o.BestX, o.Names, o.Feasible = number.Float(r.F), r.X, names, r.Feasible
	o.Iterations, o.Evaluations, o.Stop, o.Seconds = r.Iterations, r.Evaluations, r.Stop, r.Elapsed.Seconds()
	o.Algorithm, o.Backend, o.Threads, o.Seed, o.Digest = r.Algorithm, r.Backend, r.Threads, r.Seed, r.Digest
	o.Shards = r.Shards
	for _, warning := range r.Warnings {
		o.warn("%s", warning)
	}
	if r.Hits+r.Misses > 0 {
		o.Knowledge = &knowledgeUse{r.Hits, r.Misses}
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
	place := o.Backend
	if o.Shards > 0 {
		place += " in " + plural(o.Shards, "shard")
	}
	fmt.Fprintf(w, "ran\t%s on %s, %s, seed %d\n", o.Algorithm, place, plural(o.Threads, "thread"), o.Seed)
	fmt.Fprintf(w, "digest\t%s\n", o.Digest)
}

func plural[T int | int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
