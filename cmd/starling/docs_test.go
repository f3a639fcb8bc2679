package main

import (
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/starling-pso/starling/swarm"
)

var (
	docCommand    = regexp.MustCompile(`(?m)^    (?:starling|go run \./cmd/starling) ((?:.*\\\n)*.*)`)
	needsAMachine = regexp.MustCompile(`--backend cuda|--serve|--remote|FOLDER`)
)

// Each page's commands run in order, in a folder that has only the examples.
func TestTheCommandsInTheDocsWorkAsTyped(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a minute")
	}
	root, _ := filepath.Abs("../..")
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	found := 0
	for _, page := range append(pages, filepath.Join(root, "README.md")) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Chdir(t.TempDir())
			if err := os.CopyFS("examples", os.DirFS(filepath.Join(root, "examples"))); err != nil {
				t.Fatal(err)
			}
			for _, match := range docCommand.FindAllStringSubmatch(string(text), -1) {
				line := strings.ReplaceAll(match[1], "\\\n", " ")
				if _, err := exec.LookPath("python3"); needsAMachine.MatchString(line) || err != nil && strings.Contains(line, ".py") {
					continue
				}
				found++
				if r := starling(t.Context(), "", line); r.status != exitOK || r.stdout == "" {
					t.Errorf("starling %s: exit status %d: %s", line, r.status, r.stderr)
				}
			}
		})
	}
	if found < 15 {
		t.Errorf("found only %d commands", found)
	}
}

func TestEverySettingIsInTheHelpAndInGoDoc(t *testing.T) {
	file, err := parser.ParseFile(token.NewFileSet(), "../../swarm/options.go", nil, parser.ParseComments)
	if err != nil {
		t.Fatal(err)
	}
	texts := map[string]string{"run --help": starling(t.Context(), "", "run --help").stdout}
	for _, comment := range file.Comments {
		texts["go doc"] += comment.Text()
	}

	// A refusal lists the keys that are allowed, some of them only beside these.
	keys := regexp.MustCompile(`it takes (.*), and those`)
	for _, algorithm := range swarm.Algorithms() {
		settings := map[string]string{"?": "", "knowledge": "true", "dispersed": "true", "start": "hypercube", "epochs": "2"}
		_, err := swarm.New(swarm.Problem{Bounds: swarm.Box(1, 0, 1)}, &swarm.Options{Algorithm: algorithm, Settings: settings})
		for key := range strings.SplitSeq(keys.FindStringSubmatch(err.Error())[1], ", ") {
			for where, text := range texts {
				if !regexp.MustCompile(`[\s/]` + key + `[\s=,;]`).MatchString(text) {
					t.Errorf("%s lacks %s's setting %s", where, algorithm, key)
				}
			}
		}
	}
}
