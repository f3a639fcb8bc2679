package spec

import (
	"fmt"
	"math"
)

// A WeightError lists the rows whose weight or standard deviation cannot be.
type WeightError struct {
	Rows []int

	first  float64
	sigmas bool
}

func (e *WeightError) Error() string {
	if e.sigmas {
		return fmt.Sprintf("the standard deviation is %v in data row %d, and must be a finite number above 0", e.first, e.Rows[0]+1)
	}
	return fmt.Sprintf("the weight is %v in data row %d, and must be a finite number from 0 up", e.first, e.Rows[0]+1)
}

// CheckWeights returns a [*WeightError] unless all of a fit's weights, or standard deviations, can be.
func CheckWeights(numbers []float64, sigmas bool) error {
	var rows []int
	for row, number := range numbers {
		if !(number >= 0 && number <= math.MaxFloat64) || sigmas && math.IsInf(1/number, 0) {
			rows = append(rows, row)
		}
	}
	if rows == nil {
		return nil
	}
	return &WeightError{rows, numbers[rows[0]], sigmas}
}

// ToScales checks them, and replaces each by what its residual is multiplied by.
func ToScales(numbers []float64, sigmas bool) error {
	if err := CheckWeights(numbers, sigmas); err != nil {
		return err
	}
	for i, number := range numbers {
		if numbers[i] = math.Sqrt(number); sigmas {
			numbers[i] = 1 / number
		}
	}
	return nil
}
