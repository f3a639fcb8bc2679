package main

import (
	"errors"
	"fmt"
	"os/exec"
	"strings"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/cmd/starling/internal/gobuild"
	"github.com/starling-pso/starling/swarm"
)

// A sourceProfile is what bench says of a source, beside its timings.
type sourceProfile struct {
	Name    string   `json:"name"`
	Dim     int      `json:"dim"`
	Remarks []remark `json:"remarks"`
}

// A remark is a line at which the points go their own ways.
type remark struct {
	Line     int    `json:"line"`
	Text     string `json:"text"`
	Diverges bool   `json:"diverges"`
	Gathers  bool   `json:"gathers"`
	Scatters bool   `json:"scatters"`
}

// openSource sets the problem's objective, and Go's own build of it if that can be had.
func (c *benchCommand) openSource(cmd *cobra.Command, problem *swarm.Problem) (_ *sourceProfile, release func(), err error) {
	file, err := c.source.open(cmd)
	if err != nil {
		return nil, nil, err
	}
	if err := file.checkOutputs(c.outputs); err != nil {
		return nil, nil, err
	}
	objective, err := file.compile(cmd, 0)
	if err != nil {
		return nil, nil, err
	}
	problem.Objective, problem.Constraints = objective, c.outputs.constraints(0)

	profile := &sourceProfile{Name: c.source.name(), Dim: len(problem.Bounds), Remarks: []remark{}}
	remarks, err := objective.Remarks(profile.Dim)
	if err != nil {
		return nil, nil, err
	}
	lines := strings.Split(file.text, "\n")
	for _, r := range remarks {
		text := ""
		if r.Line >= 1 && r.Line <= len(lines) { // a line directive may point anywhere
			text = strings.Join(strings.Fields(lines[r.Line-1]), " ")
		}
		profile.Remarks = append(profile.Remarks, remark{r.Line, text, r.Diverges, r.Gathers, r.Scatters})
	}
	return profile, c.buildWithGo(cmd, file), nil
}

func (c *benchCommand) buildWithGo(cmd *cobra.Command, file *sourceFile) (release func()) {
	if c.options.Backend == "cuda" { // which is set beside the CPU's back end
		return func() {}
	}
	program, err := gobuild.Build(cmd.Context(), gobuild.Request{
		Package: file.Package, Text: file.text, Entry: file.options.Entry, Data: file.options.Data,
		Further: c.outputs.count() + file.options.Rows,
	})
	if errors.Is(err, exec.ErrNotFound) {
		err = errors.New("there is no go on PATH")
	}
	if err != nil {
		if cmd.Context().Err() == nil {
			warnEarly(cmd, "there is no speed-up over Go, which takes Go's own build of the source: %v", err)
		}
		return func() {}
	}
	c.options.Plain = program.Time
	return func() { _ = program.Close() } // it is only a temporary folder
}

func (p *sourceProfile) printRemarks(w *strings.Builder) {
	if len(p.Remarks) == 0 {
		fmt.Fprintln(w, "\nNo line diverges, gathers or scatters.")
		return
	}
	fmt.Fprintln(w, "\nline\twhere points differ, it\tcode")
	for _, r := range p.Remarks {
		var costs []string
		for i, applies := range []bool{r.Diverges, r.Gathers, r.Scatters} {
			if applies {
				costs = append(costs, []string{"diverges", "gathers", "scatters"}[i])
			}
		}
		fmt.Fprintf(w, "%d\t%s\t%.80s\n", r.Line, strings.Join(costs, ", "), r.Text)
	}
}
