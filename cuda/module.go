//go:build cuda

package cuda

import (
	_ "embed"
	"fmt"
	"regexp"
	"runtime"
	"strings"

	"gorgonia.org/cu"
)

//go:embed kernels/kernels.ptx
var shippedPTX string

// A module is PTX for the driver to compile.
type module struct {
	text    string
	kernels map[string]cu.Function // nil until it is loaded
}

// module reserves one.
func (g *gpu) module(text string) *module {
	m := &module{text: text}
	g.modules = append(g.modules, m)
	return m
}

var entryName = regexp.MustCompile(`\.entry (\w+)`)

// load looks up every kernel at once. A driver that loads them lazily thus takes their
// memory now, and not in the middle of a run.
func (g *gpu) load(m *module) {
	if g.err != nil {
		return
	}
	if held := g.borrow(m.text); held != nil {
		m.kernels = held.kernels
		return
	}
	loaded, log, err := compileModule(m.text)
	if !g.check("load the kernels", err) {
		if log != "" {
			g.err = fmt.Errorf("%w; its compiler says: %s", g.err, log)
		}
		return
	}
	m.kernels = map[string]cu.Function{}
	for _, entry := range entryName.FindAllStringSubmatch(m.text, -1) {
		name := entry[1]
		m.kernels[name], err = loaded.Function(name)
		if !g.check("load the kernel "+name, err) {
			break
		}
	}
	g.donate(&asset{key: m.text, module: &loaded, kernels: m.kernels})
}

// compileModule also returns the start of the compiler's log of errors, on one line.
func compileModule(text string) (_ cu.Module, log string, _ error) {
	buffer := make([]byte, 1<<10)
	var pinner runtime.Pinner // package cu passes the address on as an integer
	defer pinner.Unpin()
	pinner.Pin(&buffer[0])
	loaded, err := cu.LoadDataEx(text, &cu.JITErrorLogBuffer{Buffer: buffer})
	log, _, _ = strings.Cut(string(buffer), "\x00")
	return loaded, strings.Join(strings.Fields(strings.ReplaceAll(strings.TrimSpace(log), "\n", " | ")), " "), err
}
