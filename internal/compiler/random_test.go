package compiler_test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/optimise"
	"github.com/starling-pso/starling/internal/testkit/programs"
)

var (
	firstSeed    = flag.Uint64("first", 0, "the seed of the first random program")
	programCount = flag.Uint64("programs", 0, "how many random programs to try, if not just a few")
)

func seeds(few uint64) (all []uint64) {
	if *programCount > 0 {
		few = *programCount
	}
	for i := range few {
		all = append(all, *firstSeed+i)
	}
	return all
}

// pointsFor gives a seed a number of points that seldom fills whole tiles.
func pointsFor(seed uint64) [][]float64 {
	return randomPoints(rand.New(rand.NewPCG(seed, 1)), 33+int(seed%37), programs.Dim, 4, 0.02)
}

func TestRandomProgramsAgreeEveryWay(t *testing.T) {
	t.Parallel()
	for _, seed := range seeds(40) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			translate(t, programs.Source(seed), "Objective", programs.Dim).runEveryWay(pointsFor(seed))
		})
	}
}

func TestRandomProgramsAgreeWithGo(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("there is no Go toolchain to compare with")
	} else if runtime.GOARCH != "amd64" {
		t.Skip("Go fuses multiplications with additions on this processor")
	}
	var plain []uint64
	for _, seed := range seeds(24) {
		if programs.Plain(seed) {
			plain = append(plain, seed)
		}
	}
	answers := strings.Fields(runWithGo(t, plain))
	for _, seed := range plain {
		points := pointsFor(seed)
		want := answers[:len(points)]
		answers = answers[len(points):]
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			for i, got := range translate(t, programs.Source(seed), "Objective", programs.Dim).run(way{Limits: optimise.Usual}, points) {
				if value, err := strconv.ParseFloat(want[i], 64); (err != nil) != (got.fault != "") || got.value != value {
					t.Fatalf("point %d, %v, gives %v, and Go's build %s", i, points[i], got, want[i])
				}
			}
		})
	}
}

const driver = `package main

import (
	"fmt"
	"math"
%s)

func try(f func([]float64) float64, words ...uint64) {
	defer func() {
		if recover() != nil {
			fmt.Println("panics")
		}
	}()
	x := make([]float64, len(words))
	for i := range x {
		x[i] = math.Float64frombits(words[i])
	}
	fmt.Println(f(x))
}

func all(f func([]float64) float64, points [][6]uint64) {
	for _, point := range points {
		try(f, point[:]...)
	}
}

func main() {
%s}
`

// runWithGo returns a line for each point of each seed's program, as Go builds that.
func runWithGo(t *testing.T, seeds []uint64) string {
	files := map[string]string{"go.mod": "module random\n\ngo 1.26\n"}
	var imports, calls strings.Builder
	for _, seed := range seeds {
		name := fmt.Sprint("p", seed)
		files[filepath.Join(name, "objective.go")] = programs.Source(seed)
		var words [][programs.Dim]uint64
		for i, point := range pointsFor(seed) {
			words = append(words, [programs.Dim]uint64{})
			for k, x := range point {
				words[i][k] = ir.Word(x)
			}
		}
		fmt.Fprintf(&imports, "%s \"random/%[1]s\"\n", name)
		fmt.Fprintf(&calls, "all(%s.Objective, %#v)\n", name, words)
	}
	files["main.go"] = fmt.Sprintf(driver, &imports, &calls)

	folder := t.TempDir()
	for name, text := range files {
		path := filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	run := exec.CommandContext(t.Context(), "go", "run", ".")
	run.Dir, run.Env, run.Stderr = folder, append(os.Environ(), "GOAMD64=v1", "GOFLAGS=", "GOWORK=off"), t.Output()
	out, err := run.Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(out)
}
