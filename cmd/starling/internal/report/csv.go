package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"strings"
)

func writeCSV(w io.Writer, rows [][]any) error {
	records := make([][]string, len(rows))
	for i, row := range rows {
		for _, value := range row {
			records[i] = append(records[i], cell(value))
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

// cell writes a float so that it reads back exactly, or not at all if it is
// not finite. Text that a spreadsheet would run as a formula gets an apostrophe.
func cell(value any) string {
	switch value := value.(type) {
	case float64:
		if !isFinite(value) {
			return ""
		}
		return digits(value, -1)
	case string:
		if strings.IndexAny(strings.TrimSpace(value), "=+-@") == 0 {
			return "'" + value
		}
	}
	return fmt.Sprint(value)
}
