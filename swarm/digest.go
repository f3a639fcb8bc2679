package swarm

import (
	"encoding/binary"
	"encoding/hex"
	"io"
	"math"

	"github.com/minio/sha256-simd"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/score"
)

// digest hashes little-endian doubles: for each particle its position,
// velocity, best position and best score, and then the run's best position and
// score.
func digest(e engine.Engine, best *score.Record) string {
	// Hashing cannot be shared, and takes most of a second for a million particles. So
	// another goroutine lays out the bytes meanwhile.
	chunk := min(8*e.Len()*len(best.Position), 1<<20)
	from, to := io.Pipe()
	go func() {
		layOut(to, chunk, e, best)
		_ = to.Close() // a pipe fails only if its reader leaves
	}()
	hash := sha256.New()
	_, _ = io.CopyBuffer(hash, from, make([]byte, 2*chunk))
	return hex.EncodeToString(hash.Sum(nil))
}

func layOut(w io.Writer, chunk int, e engine.Engine, best *score.Record) {
	const fields = device.Positions | device.Velocities | device.Bests | device.BestScores
	point := make([]float64, len(best.Position))
	var buffer []byte
	write := func(values ...float64) {
		for _, value := range values {
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(value))
		}
		if len(buffer) >= chunk {
			_, _ = w.Write(buffer)
			buffer = buffer[:0]
		}
	}
	for lo, length := 0, engine.PieceLength(len(point), fields); lo < e.Len(); lo += length {
		p := e.Read(lo, min(lo+length, e.Len()), fields)
		for i := range p.X.Len() {
			for _, m := range [...]kernel.Matrix{p.X, p.V, p.Best} {
				m.Load(i, point)
				write(point...)
			}
			write(p.BestScores[i])
		}
	}
	write(best.Position...)
	write(best.Score)
	_, _ = w.Write(buffer)
}
