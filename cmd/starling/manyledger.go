package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/cmd/starling/internal/ledger"
	"github.com/starling-pso/starling/internal/filelock"
	"github.com/starling-pso/starling/swarm/many"
)

// A ledgerKeeper saves a job's finished problems, in the --checkpoint or else beside the --csv.
type ledgerKeeper struct {
	ledger.Ledger
	run  *manyRun
	path string // empty if there is nowhere to save
	lock *filelock.Lock

	// wanted means that the ledger is saved even if the job finishes. One that
	// nobody has asked for is written only once there is something to carry on.
	wanted bool
	every  time.Duration
	saved  time.Time
	err    error // of the latest save
}

// openLedger takes the results and the seed from an earlier run, if this one resumes.
func (m *manyRun) openLedger(cmd *cobra.Command) (_ *ledgerKeeper, err error) {
	o, csv := &m.options, m.exports.csv
	k := &ledgerKeeper{run: m, path: o.Checkpoint, every: cmp.Or(o.CheckpointEvery, 5*time.Minute), saved: time.Now()}
	if k.path == "" && csv != "" && csv != standardOutput {
		k.path = csv + ".checkpoint"
	}
	if k.path == "" {
		if o.Resume || o.CheckpointEvery > 0 {
			return nil, errors.New("--resume and --checkpoint-every need a place for the finished problems: give --csv FILE or --checkpoint FILE")
		}
		return k, nil
	}
	exists := statOrNil(k.path) != nil
	if k.wanted = o.Checkpoint != "" || o.Resume || o.Time > 0 || exists; !k.wanted {
		return k, nil
	}
	if err := checkExport("--checkpoint", k.path, nil); err != nil {
		return nil, err
	}
	if k.lock, err = filelock.Acquire(k.path); err != nil {
		return nil, fmt.Errorf("%s: %w", k.path, err)
	}
	switch {
	case exists && o.Resume:
		err = k.load(cmd)
	case exists && (o.Checkpoint != "" || !ledgerIsAt(k.path)):
		err = fmt.Errorf("%s exists: add --resume to carry on from it, or remove it", k.path)
	case o.Resume && o.Checkpoint == "" && statOrNil(csv) != nil:
		err = fmt.Errorf("cannot resume: %s has no %s beside it, so it is finished or from another job: leave out --resume to replace it", csv, k.path)
	}
	if err != nil {
		k.close()
		return nil, err
	}
	return k, nil
}

func ledgerIsAt(path string) bool {
	_, err := ledger.Load(path)
	return err == nil
}

func (k *ledgerKeeper) load(cmd *cobra.Command) error {
	m := k.run
	earlier, err := ledger.Load(k.path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	switch k.identify(); {
	case err != nil:
	case earlier.Job != k.Job:
		err = errors.New("it is from a job with another model, other variables, constraints or target, or another shard")
	case earlier.Data != k.Data:
		err = errors.New("it is from a job with other data")
	case earlier.Seed != m.options.Seed && cmd.Flags().Changed("seed"):
		err = fmt.Errorf("it is from a job with the seed %d", earlier.Seed)
	case slices.ContainsFunc(earlier.Entries, func(e ledger.Entry) bool { return e.Problem < m.first || e.Problem >= m.end }):
		err = ledger.ErrDamaged
	default:
		k.Entries, m.options.Seed = earlier.Entries, earlier.Seed
		return nil
	}
	return fmt.Errorf("cannot resume from %s: %w", k.path, err)
}

// identify sets the digests. What goes into them is part of the file's format.
func (k *ledgerKeeper) identify() {
	if k.Job != (ledger.Digest{}) {
		return
	}
	m, job := k.run, k.run.job
	p, numbers := &job.Problem, []float64{job.Tolerance, float64(m.flags.part), float64(m.flags.parts)}
	for _, r := range slices.Concat(p.Bounds, p.Init) {
		numbers = append(numbers, r.Lower, r.Upper, float64(r.Kind))
	}
	if m.options.Target != nil {
		numbers = append(numbers, *m.options.Target)
	}
	text := strings.ReplaceAll(job.Formula+job.Source, "\r\n", "\n")
	k.Job = ledger.DigestOf(text, m.source.entry, m.stated, job.SubjectTo, job.Variables.Terms, p.Names, numbers, slices.Concat(p.Start...))

	data := []any{m.data.Problems.Labels, m.data.Problems.Of}
	for _, name := range slices.Sorted(maps.Keys(m.data.Columns)) {
		data = append(data, name, m.data.Columns[name])
	}
	for _, name := range slices.Sorted(maps.Keys(m.source.data.tables)) {
		rows := m.source.data.tables[name]
		data = append(data, name, []int{len(rows)}, slices.Concat(rows...))
	}
	k.Data = ledger.DigestOf(data...)
}

// add keeps the result, which does not change once it is done.
func (k *ledgerKeeper) add(problem int, result *many.Result) {
	k.Entries = append(k.Entries, ledger.Entry{Problem: problem, Result: result})
	if k.path != "" && time.Since(k.saved) > k.every {
		k.save()
	}
}

func (k *ledgerKeeper) save() {
	k.identify()
	k.Seed = k.run.options.Seed
	k.err = k.Save(k.path)
	k.wanted, k.saved = true, time.Now()
}

func (k *ledgerKeeper) finish(cmd *cobra.Command, unfinished bool) error {
	if k.path != "" && (k.wanted || unfinished) {
		if k.save(); k.err == nil && unfinished {
			cmd.PrintErrf("starling: saved %s: add --resume to carry on\n", k.path)
		}
	}
	return k.err
}

func (k *ledgerKeeper) close() {
	if k.lock != nil {
		k.lock.Release()
	}
}
