//go:build cuda

package cuda

import (
	"errors"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/starling-pso/starling/kernel"
)

// A buffer is device memory. All are reserved before any is allocated, so that the
// total is known in time to report a shortage.
type buffer struct {
	address  cu.DevicePtr // zero until it is allocated
	size     int64
	contents []byte // to upload once it is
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

func bytesOf[T any](data []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(data))), len(data)*int(unsafe.Sizeof(data[0])))
}

// allocate claims every buffer that has been reserved.
func (g *gpu) allocate() {
	var needed int64
	for _, b := range g.buffers {
		needed += b.size
	}
	free, _, err := cu.MemInfo()
	if !g.check("measure its memory", err) {
		return
	}
	if needed > free {
		g.err = shortage(needed, free)
	}

	for _, b := range g.buffers {
		if g.err != nil {
			return
		}
		address, err := cu.MemAlloc(b.size)
		if errors.Is(err, cu.OutOfMemory) { // not all that is free can be had
			g.err = shortage(needed, free)
		}
		if g.check("allocate memory", err) {
			b.address = address
			upload(g, b, b.contents)
			b.contents = nil
		}
	}
}

func (g *gpu) free() {
	for _, b := range g.buffers {
		if b.address != 0 {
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
