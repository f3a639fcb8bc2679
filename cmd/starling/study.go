package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/cmd/starling/internal/number"
	"github.com/starling-pso/starling/cmd/starling/internal/report"
	"github.com/starling-pso/starling/cmd/starling/internal/study"
	"github.com/starling-pso/starling/fitness/source"
	"github.com/starling-pso/starling/internal/compiler/golang"
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/swarm"
)

type studyCommand struct {
	plan         study.Plan
	bounds, init string
	search       searchFlags
	variant      variantFlags
	source       sourceFlags
	out, shard   string
	exports      exportFlags
}

func newStudyCommand() *cobra.Command {
	c := &studyCommand{}
	cmd := &cobra.Command{
		Use:   "study",
		Short: "Compare algorithms on test functions or a source, over many seeds",
		Long: `Compare algorithms on test functions or a source, over many seeds and on all cores.

Each algorithm is tested against the first. With --out, each run is stored as it
ends, and the same command later does only those that are missing.`,
		Example: `  starling study --function rastrigin,ackley --algorithm ring,gidn --dim 30 --runs 25
  starling study --function griewank --algorithm gidn,gidn/choose=nearest --dim 30 --out results --shard 2/8
  starling study --source cost.go --dim 8 --bounds=0:1 --algorithm auto,ring,clpso --evaluations 1e5`,
		Args: cobra.NoArgs,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&c.plan.Functions, "function", nil, "the functions' `names`, with commas between")
	c.source.register(flags)
	flags.StringSliceVar(&c.plan.Algorithms, "algorithm", []string{"auto"}, "the algorithms' `names`, each with any /KEY=VALUE of its own")
	flags.IntVar(&c.plan.Dim, "dim", 0, "the number of variables")
	flags.IntVar(&c.plan.Runs, "runs", 25, "runs of each algorithm on each function")
	flags.Uint64Var(&c.plan.Seed, "seed", 1, "the first run's seed; the others count up from it")
	flags.StringVar(&c.bounds, "bounds", "", "the box, as `LO:HI` (default: each function's own)")
	flags.StringVar(&c.init, "init", "", "where particles start, as `LO:HI` (default: the whole box)")
	c.search.registerShared(flags)
	c.variant.register(flags)
	flags.StringVar(&c.out, "out", "", "the `folder` to store the runs in")
	flags.StringVar(&c.shard, "shard", "1/1", "do only part `I/N` of the runs, counting from 1")
	c.exports.register(flags, "print the results as one JSON object")
	return cmd
}

func (c *studyCommand) prepare(cmd *cobra.Command) (*study.Study, error) {
	if !exactlyOne(len(c.plan.Functions) > 0, c.source.given()) || c.plan.Dim == 0 {
		return nil, errors.New("a study needs --function and --dim, or else --source and --dim")
	}
	o, err := c.search.resolve()
	if err != nil {
		return nil, err
	}
	p, v := c.plan, c.variant.variant
	p.Settings, p.Particles = o.Settings, o.Particles
	p.Iterations, p.Evaluations, p.Time, p.Target, p.Stall = o.Iterations, o.Evaluations, o.Time, o.Target, o.Stall
	p.Shift, p.Rotate, p.Instance, p.NoNoise = v.Shift, v.Rotate, v.Seed, v.NoNoise
	if p.Bounds, err = parseInterval("--bounds", c.bounds); err != nil {
		return nil, err
	}
	if p.Init, err = parseInterval("--init", c.init); err != nil {
		return nil, err
	}
	warn := func(warning string) { newLogger(cmd).Print("warning: ", warning) }
	machine := study.Machine{CECData: v.CECData, Backend: o.Backend, Threads: o.Threads, GPUs: linkedGPUs(), WarnOfFallback: warn}
	if err := c.source.readData(cmd, false); err != nil {
		return nil, err
	}
	if !c.source.given() {
		return study.New(p, machine)
	}
	objective, err := c.openSource(cmd)
	if err != nil {
		return nil, err
	}
	p.Functions, p.Source = []string{c.source.name()}, objective.Identity()
	return study.Of(objective, p, machine)
}

func (c *studyCommand) openSource(cmd *cobra.Command) (*source.Objective, error) {
	if c.bounds == "" {
		return nil, errors.New("a source has no box of its own: give --bounds=LO:HI")
	}
	if err := onlyWith(cmd, "function", false, variantFlagNames); err != nil {
		return nil, err
	}
	c.exports.inputs = c.source.inputs()
	file, err := c.source.open(cmd)
	if err != nil {
		return nil, err
	}
	if file.form == golang.GivesOutputs {
		return nil, fmt.Errorf("a study has no constraints, and %s has outputs: name a function without them with --entry", file.options.Entry)
	}
	return file.compile(cmd, c.search.options.Time)
}

func parseInterval(flag, text string) (*study.Interval, error) {
	if text == "" {
		return nil, nil
	}
	r, err := parseRange(flag, text)
	if err == nil && (!number.Float(r.Lower).Finite() || !number.Float(r.Upper).Finite() || r.Kind != swarm.Linear) {
		err = fmt.Errorf("%s of a study must be finite, with no :int or :log", flag)
	}
	return &study.Interval{r.Lower, r.Upper}, err
}

func parseShard(text string) (i, n int, err error) {
	part, parts, _ := strings.Cut(text, "/")
	i, errI := strconv.Atoi(part)
	n, errN := strconv.Atoi(parts)
	if errI != nil || errN != nil || i < 1 || i > n || n > 1<<30 {
		return 0, 0, fmt.Errorf("--shard %q: write it as I/N, with I from 1 to N", text)
	}
	return i, n, nil
}

func (c *studyCommand) run(cmd *cobra.Command, _ []string) error {
	i, n, err := parseShard(c.shard)
	if err != nil {
		return err
	}
	if n > 1 && c.out == "" {
		return errors.New("shards meet in a folder: give --out")
	}
	o := &c.search.options
	if err := handOver(cmd, o.Backend, device.Worthwhile(o.Particles, c.plan.Dim, 1)); err != nil {
		return err
	}
	s, err := c.prepare(cmd)
	if err != nil {
		return err
	}

	var runs []study.Run
	todo, save := s.Shard(i, n), func(study.Run) error { return nil }
	if c.out != "" {
		folder, err := study.Create(c.out, s.Plan)
		if err != nil {
			return err
		}
		if runs, todo, err = folder.Load(todo); err != nil {
			return err
		}
		save = folder.Save
	}
	if err := c.exports.checkForStudy(c.out); err != nil { // only now, since the files may be in the new folder
		return err
	}

	bar, total := newProgressBar(cmd.ErrOrStderr()), len(runs)+len(todo)
	runErr := s.Execute(cmd.Context(), todo, func(run study.Run) error {
		runs = append(runs, run)
		bar.count(len(runs), total)
		return save(run)
	})
	bar.close()
	results := study.NewResults(s.Plan, runs, s.Shard(i, n))
	return failed(cmp.Or(runErr, c.exports.publish(cmd, results, report.Study{Results: results})))
}
