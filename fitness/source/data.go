package source

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"go/scanner"
	"go/token"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/minio/sha256-simd"

	"github.com/starling-pso/starling/internal/compiler/golang"
)

// commonLength returns how many rows each table has, or 0 if they differ.
func commonLength(tables map[string]golang.Table) (rows int) {
	for _, table := range tables {
		length := len(table.Cells)
		if table.Ends != nil {
			length = len(table.Ends)
		}
		if table.Scalar {
			continue
		}
		if rows != 0 && length != rows {
			return 0
		}
		rows = length
	}
	return rows
}

func identify(text string, request *golang.Request) string {
	hash := sha256.New()
	out := bufio.NewWriter(hash) // which cannot fail
	floats := func(numbers []float64) {
		_, _ = fmt.Fprintln(out, len(numbers))
		for _, x := range numbers {
			_, _ = out.Write(binary.LittleEndian.AppendUint64(out.AvailableBuffer(), math.Float64bits(x)))
		}
	}

	var words scanner.Scanner
	words.Init(token.NewFileSet().AddFile("", -1, len(text)), []byte(text), nil, 0)
	for _, kind, literal := words.Scan(); kind != token.EOF; _, kind, literal = words.Scan() {
		_, _ = fmt.Fprintln(out, kind, strings.Trim(literal, ";\n")) // a line's end is a semicolon
	}
	for _, name := range slices.Sorted(maps.Keys(request.Data)) {
		_, _ = fmt.Fprintln(out, name, request.Data[name].Ends)
		floats(request.Data[name].Cells)
	}
	_, _ = fmt.Fprintln(out, request.Further)
	floats(request.Scales)
	_ = out.Flush()
	return fmt.Sprintf("the function %s of source and data %x", request.Entry, hash.Sum(nil))
}
