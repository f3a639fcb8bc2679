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
// not finite.
func cell(value any) string {
	switch value := value.(type) {
	case float64:
		if !isFinite(value) {
			return ""
		}
		return digits(value, -1)
	case string:
		return defused(value)
	}
	return fmt.Sprint(value)
}

// defused puts an apostrophe before text that a spreadsheet would run as a formula.
func defused(text string) string {
	if bare := strings.TrimSpace(text); bare != "" && strings.IndexByte("=+-@", bare[0]) >= 0 {
		return "'" + text
	}
	return text
}
