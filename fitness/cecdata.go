package fitness

import (
	"bytes"
	"errors"
	"fmt"
	"hash/fnv"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// cecData supplies a CEC function's numbers: from the official files, or
// else from a seed. After an error it supplies zeros, and keeps the error.
type cecData struct {
	Variant
	dim          int
	lower, upper float64 // of a shift that is made from the seed
	err          error
}

func (c *cecData) label(name string) string {
	if c.CECData != "" {
		return name + ", official data"
	}
	return fmt.Sprintf("%s, from seed %d: not the official instance", name, c.Seed)
}

func (c *cecData) noise(level float64) float64 {
	if c.NoNoise {
		return 0
	}
	return level
}

// stream is keyed by the data's name, so that functions which share a file
// also share what replaces it.
func (c *cecData) stream(name string, row int) *kernel.Stream {
	hash := fnv.New64a()
	_, _ = fmt.Fprint(hash, name, row) // a hash does not fail
	return new(kernel.NewStream(c.Seed^hash.Sum64(), shiftStream))
}

func (c *cecData) shifts(name string, count int) [][]float64 { return c.shiftsFrom(name, 0, count) }

func (c *cecData) shiftsFrom(name string, firstRow, count int) [][]float64 {
	if c.CECData != "" {
		return c.read(name+"_data.txt", firstRow, count)
	}
	shifts := make([][]float64, count)
	for i := range shifts {
		shifts[i] = randomPoint(c.dim, c.lower, c.upper, c.stream(name, firstRow+i))
	}
	return shifts
}

// rotations returns a matrix for each condition number. Those only apply to
// matrices that are made from the seed.
func (c *cecData) rotations(name string, conditions ...float64) []spec.Rotate {
	rotations := make([]spec.Rotate, len(conditions))
	if !c.canRotate() {
		return rotations
	}
	if c.CECData == "" {
		for i, condition := range conditions {
			rotations[i] = newRotation(randomMatrix(c.dim, condition, c.stream(name, i)))
		}
		return rotations
	}
	if !slices.Contains([]int{2, 10, 30, 50}, c.dim) {
		c.err = fmt.Errorf("the official matrices are for 2, 10, 30 and 50 dimensions, not %d", c.dim)
	}
	rows := c.read(fmt.Sprintf("%s_D%d.txt", name, c.dim), 0, len(conditions)*c.dim)
	for i := range rotations {
		rotations[i] = newRotation(rows[i*c.dim : (i+1)*c.dim])
	}
	return rotations
}

// coefficients returns a matrix of whole numbers from -100 to 100. The files
// have these to the left of a column vector, so they are transposed.
func (c *cecData) coefficients(name string, firstRow int) spec.Rotate {
	if !c.canRotate() {
		return spec.Rotate{}
	}
	var rows [][]float64
	if c.CECData != "" {
		rows = c.read(name+"_data.txt", firstRow, c.dim)
	} else {
		rows = c.zeros(c.dim)
		stream := c.stream(name+" coefficients", firstRow)
		for _, row := range rows {
			for d := range row {
				row[d] = math.Floor(201*stream.Float64()) - 100
			}
		}
	}
	for i := range rows {
		for j := range i {
			rows[i][j], rows[j][i] = rows[j][i], rows[i][j]
		}
	}
	return newRotation(rows)
}

func (c *cecData) canRotate() bool {
	if c.dim > maxRotatedDim && c.err == nil {
		c.err = errTooLargeToRotate(c.dim)
	}
	return c.err == nil
}

func (c *cecData) zeros(count int) [][]float64 {
	return slices.Collect(slices.Chunk(make([]float64, count*c.dim), c.dim))
}

// read returns the first dim numbers of some rows of an official file.
func (c *cecData) read(file string, firstRow, count int) [][]float64 {
	const officialColumns = 100
	rows := c.zeros(count)
	if c.err == nil && c.dim > officialColumns {
		c.err = fmt.Errorf("the official data has %d dimensions, not %d", officialColumns, c.dim)
	}
	c.fill(rows, file, firstRow)
	return rows
}

// fill sets some rows from those of an official file.
func (c *cecData) fill(rows [][]float64, file string, firstRow int) {
	if c.err != nil {
		return
	}
	path := filepath.Join(c.CECData, file)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		c.err = fmt.Errorf("%s is missing: name the folder that holds the official .txt files", path)
	} else if c.err = err; err == nil {
		if err := parseRows(text, firstRow, rows); err != nil {
			c.err = fmt.Errorf("%s is not the official file: %w", path, err)
		}
	}
}

// parseRows fills rows from a table of numbers, after skipping some of its rows.
func parseRows(text []byte, skip int, rows [][]float64) error {
	line := 0
	for text := range strings.Lines(string(bytes.TrimPrefix(text, []byte("\ufeff")))) {
		line++
		fields := strings.Fields(strings.ReplaceAll(text, ",", " "))
		switch {
		case len(fields) == 0:
			continue
		case skip > 0:
			skip--
			continue
		case len(fields) < len(rows[0]):
			return fmt.Errorf("line %d has %d numbers, and %d are needed", line, len(fields), len(rows[0]))
		}
		for d := range rows[0] {
			value, err := strconv.ParseFloat(fields[d], 64)
			if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
				return fmt.Errorf("%.30q on line %d is not a finite number", fields[d], line)
			}
			rows[0][d] = value
		}
		if rows = rows[1:]; len(rows) == 0 {
			return nil
		}
	}
	return fmt.Errorf("it is %d rows short", skip+len(rows))
}
