//go:build cuda

package cuda

import (
	"cmp"
	"errors"
	"unsafe"
	"weak"

	"gorgonia.org/cu"

	"github.com/starling-pso/starling/kernel"
)

// A buffer is device memory. All are reserved before any is allocated, so that the
// total is known in time to report a shortage.
type buffer struct {
	address cu.DevicePtr // zero until it is allocated
	size    int64

	// What to upload once it is.
	contents []byte
	fields   []any

	table tableKey // if the context is to keep it for later runs
}

// from returns the rest of an allocated buffer, after so many bytes.
func (b *buffer) from(offset int) buffer {
	return buffer{address: b.address + cu.DevicePtr(offset), size: b.size - int64(offset)}
}

// A tableKey tells a table by where the host has it. It does not keep that alive, and
// never equals the key of a table that is later put in the same place.
type tableKey struct {
	start  weak.Pointer[float64]
	length int
}

// reserve returns a buffer for count elements. It has room for at least one, since the
// driver refuses to allocate nothing.
func reserve[T any](g *gpu, count int) *buffer {
	var element T
	b := &buffer{size: int64(max(count, 1)) * int64(unsafe.Sizeof(element))}
	g.buffers = append(g.buffers, b)
	return b
}

// reserveMatrix returns a buffer that is laid out like a [kernel.Matrix].
func reserveMatrix(g *gpu, particles, dim int) *buffer {
	return reserve[float64](g, kernel.Padded(particles)*dim)
}

// constant returns a buffer that will hold data.
func constant[T any](g *gpu, data []T) *buffer {
	b := reserve[T](g, len(data))
	b.contents = bytesOf(data)
	return b
}

// table is constant for data that never change, and that other runs may have sent already.
func (g *gpu) table(data []float64) *buffer {
	b := constant(g, data)
	b.table = tableKey{weak.Make(&data[0]), len(data)}
	return b
}

// structure returns a buffer that will hold a struct of the kernels'. Its fields are like a
// kernel's arguments, and any buffers among them must have been reserved before.
func (g *gpu) structure(fields ...any) *buffer {
	b := reserve[uint64](g, len(fields))
	b.fields = fields
	return b
}

func bytesOf[T any](data []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(data))), len(data)*int(unsafe.Sizeof(data[0])))
}

// allocate claims every buffer that has been reserved. It tries whatever the driver
// reports as free, which is far too little on a device that shares the host's memory.
func (g *gpu) allocate() {
	var needed, placed int64
	for _, b := range g.buffers {
		if held := g.borrow(b.table); held != nil {
			b.address, b.contents = held.address, nil
		} else {
			needed += b.size
		}
	}
	for _, b := range g.buffers {
		if b.address != 0 || g.err != nil {
			continue
		}
		if !g.place(b) && g.err == nil {
			if g.evict(isTable); !g.place(b) {
				free := placed + g.freeBytes()
				g.err = cmp.Or(g.err, shortage(needed, free))
			}
		}
		placed += b.size
	}
}

func (g *gpu) freeBytes() int64 {
	free, _, err := cu.MemInfo()
	g.check("measure its memory", err)
	return free
}

// place allocates and fills a buffer, and reports whether it could be allocated.
func (g *gpu) place(b *buffer) bool {
	address, err := cu.MemAlloc(b.size)
	if errors.Is(err, cu.OutOfMemory) || !g.check("allocate memory", err) {
		return false
	}
	b.address = address
	for _, field := range b.fields {
		b.contents = append(b.contents, bytesOf([]uint64{wordOf(field)})...)
	}
	upload(g, b, b.contents)
	b.contents = nil
	if b.table.length > 0 {
		g.donate(&asset{key: b.table, address: address})
	}
	return true
}

// free leaves the tables to the context.
func (g *gpu) free() {
	for _, b := range g.buffers {
		if b.address != 0 && b.table.length == 0 {
			g.check("free memory", cu.MemFree(b.address))
		}
	}
	g.buffers = nil
}

// upload copies data to the start of b. The driver has taken a copy when it returns.
func upload[T any](g *gpu, b *buffer, data []T) {
	if bytes := bytesOf(data); g.shouldCopy(b, bytes) {
		g.check("receive data", cu.MemcpyHtoD(b.address, unsafe.Pointer(&bytes[0]), int64(len(bytes))))
	}
}

// download waits for all earlier launches, and fills data from the start of b.
func download[T any](g *gpu, data []T, b *buffer) {
	if bytes := bytesOf(data); g.shouldCopy(b, bytes) {
		g.check("return its results", cu.MemcpyDtoH(unsafe.Pointer(&bytes[0]), b.address, int64(len(bytes))))
	}
}

func (g *gpu) shouldCopy(b *buffer, bytes []byte) bool {
	if int64(len(bytes)) > b.size {
		panic("cuda: a copy is larger than its buffer")
	}
	return g.err == nil && len(bytes) > 0
}
