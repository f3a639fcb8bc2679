//go:build cuda

package cuda

import (
	_ "embed"
	"regexp"

	"gorgonia.org/cu"
)

//go:embed kernels/kernels.ptx
var ptx string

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
	loaded, err := cu.LoadData(m.text)
	if !g.check("load the kernels", err) {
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
