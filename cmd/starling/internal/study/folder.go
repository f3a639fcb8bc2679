package study

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/starling-pso/starling/internal/atomicfile"
)

// A Folder stores a study: its plan in study.json, and a file in runs/ for each
// finished run. Any number of processes may share one.
type Folder struct {
	Plan
	path string
}

// The versions of the files' formats. docs/formats.md describes them.
const (
	planFormat    = "starling-study"
	runFormat     = "starling-study-run"
	latestVersion = 2
)

// version is the earliest that can hold a plan, so that shards may run on several releases.
func (p *Plan) version() int {
	if p.Source == "" {
		return 1
	}
	return 2
}

type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// Open reads the plan of an existing folder.
func Open(path string) (*Folder, error) {
	f := &Folder{path: path}
	err := readFile(f.planPath(), planFormat, &f.Plan)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, noStudyError(path)
	}
	if err == nil {
		if err = f.checkShape(); err != nil {
			err = fmt.Errorf("%s: %w", f.planPath(), err)
		}
	}
	return f, err
}

type noStudyError string

func (e noStudyError) Error() string {
	return fmt.Sprintf("%s holds no study.json: name a folder that starling study wrote", string(e))
}

// Create makes a folder for a plan, or opens one that has the same plan.
func Create(path string, plan Plan) (*Folder, error) {
	f, err := Open(path)
	if errors.As(err, new(noStudyError)) {
		f = &Folder{plan, path}
		if err := os.MkdirAll(path, 0o777); err != nil {
			return nil, err
		}
		err = writeFile(f.planPath(), struct {
			header
			Plan
		}{header{planFormat, plan.version()}, plan})
	}
	if err != nil {
		return nil, err
	}
	if keys := differences(f.Plan, plan); len(keys) > 0 {
		return nil, fmt.Errorf("%s holds another study, which differs in %s: name a new folder", path, strings.Join(keys, ", "))
	}
	return f, os.MkdirAll(filepath.Dir(f.runPath(0)), 0o777)
}

// differences returns the JSON keys in which two plans differ.
func differences(a, b Plan) []string {
	var fields [2]map[string]json.RawMessage
	for i, plan := range []Plan{a, b} {
		text, _ := json.Marshal(plan) // both have been through JSON, or will be
		_ = json.Unmarshal(text, &fields[i])
	}
	keys := slices.Sorted(maps.Keys(fields[0]))
	keys = slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(keys, maps.Keys(fields[1])))))
	return slices.DeleteFunc(keys, func(key string) bool { return string(fields[0][key]) == string(fields[1][key]) })
}

func (f *Folder) planPath() string { return filepath.Join(f.path, "study.json") }

func (f *Folder) runPath(index int) string {
	return filepath.Join(f.path, "runs", fmt.Sprintf("%06d.json", index))
}

// Save stores a finished run.
func (f *Folder) Save(run Run) error {
	return writeFile(f.runPath(run.Index), struct {
		header
		Run
	}{header{runFormat, f.version()}, run})
}

// Load reads those of some runs that have finished, and lists the others.
func (f *Folder) Load(indices []int) (runs []Run, missing []int, err error) {
	for _, index := range indices {
		var run Run
		switch err := readFile(f.runPath(index), runFormat, &run); {
		case errors.Is(err, fs.ErrNotExist):
			missing = append(missing, index)
		case err != nil:
			return nil, nil, err
		case run.Identity != f.Identify(index):
			return nil, nil, fmt.Errorf("%s is from another study: remove it to run it again", f.runPath(index))
		default:
			runs = append(runs, run)
		}
	}
	return runs, missing, nil
}

func writeFile(path string, content any) error {
	return atomicfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(content) })
}

func readFile(path, format string, content any) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var h header
	if err = json.Unmarshal(text, &h); err == nil && h.Format == format && h.Version > latestVersion {
		return fmt.Errorf("%s has format version %d, and needs a newer Starling", path, h.Version)
	}
	if err == nil && (h.Format != format || h.Version < 1) {
		err = fmt.Errorf("it is not marked as %s", format)
	}
	if err == nil {
		err = json.Unmarshal(text, content)
	}
	if err != nil {
		return fmt.Errorf("%s is damaged (%w): restore or remove it", path, err)
	}
	return nil
}
