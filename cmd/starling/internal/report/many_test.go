package report

import (
	"encoding/json"
	"io"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/starling-pso/starling/swarm"
	"github.com/starling-pso/starling/swarm/many"
)

func TestTextStaysTextInACell(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"": "", "north": "north", "17": "17", "-17": "-17", "007": `"007"`, "1-2": `"1-2"`, "1.10": `"1.10"`, "1e5": `"1e5"`,
		"12345678901234567": `"12345678901234567"`, "=1+1": `"'=1+1"`, "\t@a": "\"'\t@a\"", "-a": `"'-a"`, "+1": `"'+1"`,
		`a"b`: `"a""b"`, "a,b": `"a,b"`, "a;=b": `"a;=b"`, "a\nb": "\"a\nb\"",
	} {
		if got := string(appendCell(nil, text)); got != want {
			t.Errorf("%q became %s, want %s", text, got, want)
		}
	}
}

func FuzzCellsFollowJSON(f *testing.F) {
	for _, text := range []string{"0", "-0.5e+3", "01", "1.", ".5", "-", "1e", "1E9", "+1", "a\"\\\n", "é"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		want := json.Valid([]byte(text)) && (text[0] == '-' || text[0]-'0' <= 9) && text[len(text)-1]-'0' <= 9
		if isPlainNumber(text) != want {
			t.Errorf("isPlainNumber(%q) is not %v", text, want)
		}
		var back string
		if err := json.Unmarshal(appendString(nil, text), &back); err != nil || back != string([]rune(text)) {
			t.Errorf("%q came back as %q, %v", text, back, err)
		}
	})
}

func BenchmarkWritingManyFits(b *testing.B) {
	m := &Many{Problem: &swarm.Problem{Names: []string{"a", "b", "c"}}, Headings: []string{"key"}, FitOf: func(int) *Fit { return nil }}
	three := func() []float64 { return []float64{rand.Float64(), 1000 * rand.Float64(), 100 * rand.Float64()} }
	for i := range 100_000 {
		m.Labels = append(m.Labels, strconv.Itoa(i))
		m.Results = append(m.Results, many.Result{X: three(), StandardErrors: three(), F: rand.Float64(), Rows: 16, Feasible: true, Stop: swarm.StopConverged})
	}
	for name, write := range map[string]func(io.Writer) error{"csv": m.WriteCSV, "json": m.WriteJSON} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := write(io.Discard); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
