//go:build cuda

package cuda

import (
	"slices"
	"sync"

	"gorgonia.org/cu"
)

// A context is a device's primary one, with the modules and tables that are loaded there.
// Making them is slow, so it lasts as long as the process does, unless the driver fails.
type context struct {
	device cu.Device
	handle cu.CUContext
	users  int // under the lock of contexts

	mutex  sync.Mutex
	assets []*asset // the one that was wanted last is last
}

// contexts has those that new runs may join.
var contexts struct {
	sync.Mutex
	live []*context
}

// An asset is a module or a table that runs share.
type asset struct {
	key   any // the module's text, or a tableKey
	users int

	module  *cu.Module
	kernels map[string]cu.Function
	address cu.DevicePtr
}

// mostIdle bounds the assets that are kept in case a later run wants them.
const mostIdle = 16

// join makes g a user of a device's context.
func (g *gpu) join(device cu.Device) {
	contexts.Lock()
	defer contexts.Unlock()
	i := slices.IndexFunc(contexts.live, func(c *context) bool { return c.device == device })
	if i < 0 {
		handle, err := device.RetainPrimaryCtx()
		if !g.check("start", err) {
			return
		}
		i, contexts.live = len(contexts.live), append(contexts.live, &context{device: device, handle: handle})
	}
	g.context = contexts.live[i]
	g.context.users++
}

// retire keeps new runs out of a context in which a call has failed, so that it can be freed.
func (c *context) retire() {
	contexts.Lock()
	defer contexts.Unlock()
	contexts.live = slices.DeleteFunc(contexts.live, func(other *context) bool { return other == c })
}

// leave undoes join. The last user of a retired context gives it back to the driver.
func (g *gpu) leave() {
	c := g.context
	contexts.Lock()
	c.users--
	last := c.users == 0 && !slices.Contains(contexts.live, c)
	contexts.Unlock()
	if last {
		_ = g.do(func() { g.evict(func(*asset) bool { return true }) }) // its error stays in g.err
		g.check("release its context", c.device.ReleasePrimaryCtx())
	}
	g.context = nil
}

// The rest need the context to be current, and locked if it has other users.

// borrow returns the asset that has a key, if there is one, and holds it until g is closed.
func (g *gpu) borrow(key any) *asset {
	c := g.context
	i := slices.IndexFunc(c.assets, func(a *asset) bool { return a.key == key })
	if i < 0 {
		return nil
	}
	a := c.assets[i]
	c.assets = slices.Delete(c.assets, i, i+1)
	g.donate(a)
	return a
}

// donate is borrow for an asset that g has just loaded. It keeps one that may be incomplete
// from other runs.
func (g *gpu) donate(a *asset) {
	if g.err != nil && a.users == 0 {
		a.key = nil
	}
	a.users++
	g.context.assets, g.borrowed = append(g.context.assets, a), append(g.borrowed, a)
}

// giveBack ends g's hold on its assets, and unloads those that are not worth keeping.
func (g *gpu) giveBack() {
	for _, a := range g.borrowed {
		a.users--
	}
	g.borrowed = nil
	excess := len(g.context.assets) - mostIdle
	g.evict(func(a *asset) bool {
		excess--
		table, ok := a.key.(tableKey)
		return excess >= 0 && a.key != shippedPTX || ok && table.start.Value() == nil
	})
}

func isTable(a *asset) bool { return a.module == nil }

// evict unloads the idle assets that are unwanted, which it asks from the oldest on.
func (g *gpu) evict(unwanted func(*asset) bool) {
	g.context.assets = slices.DeleteFunc(g.context.assets, func(a *asset) bool {
		switch {
		case a.users > 0 || !unwanted(a):
			return false
		case isTable(a):
			g.check("free memory", cu.MemFree(a.address))
		default:
			g.check("unload the kernels", a.module.Unload())
		}
		return true
	})
}
