package table

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

var spreadsheetErrors = []string{"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!", "#NV"}

var missingWords = []string{"na", "n/a", "n.a.", "<na>", "nan", "-nan", "+nan", "null", "none", "nil", "missing", `\n`}

var summaryWords = []string{
	"total", "totals", "subtotal", "grand total", "sum", "mean", "average", "avg", "median",
	"min", "minimum", "max", "maximum", "count", "sd", "std", "stdev", "std dev",
	"summe", "gesamt", "mittelwert", "somme", "moyenne", "totale", "totaal", "suma", "итого", "всего", "合计", "合計",
}

func isAmong(cell string, words []string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return len(cell) == len(word) && strings.EqualFold(cell, word) })
}

func isFilled(cell string) bool { return cell != "" }

// isMissing also knows a cell that is empty, or filled as in "-", ".." and "***".
func isMissing(cell string) bool {
	return strings.Trim(cell, "-–—?.…*:_/#") == "" || isAmong(cell, missingWords) || isAmong(cell, spreadsheetErrors)
}

func startsWithSpreadsheetError(text string) bool {
	return slices.ContainsFunc(spreadsheetErrors, func(code string) bool { return strings.HasPrefix(text, code) })
}

func isNumber(cell string) bool {
	_, ok := parseNumber(cell)
	return ok
}

// isWord reports whether a cell is text, and not an attempt at a number.
func isWord(cell string) bool {
	if strings.HasPrefix(cell, "1/") && hasLetter(cell) {
		return true // a unit
	}
	// A marker such as ">>> End <<<" is a word, and "<0.1" or "-inf" is not.
	bare := strings.TrimLeft(cell, "+-−.,<>~∞ ")
	first, _ := utf8.DecodeRuneInString(bare)
	decorated := len(cell)-len(bare) > 1 && hasLetter(bare) || strings.HasSuffix(bare, ">")
	return (bare == cell || decorated) && !unicode.IsDigit(first) && cell != uncalculated &&
		!isMissing(cell) && !isNumber(cell) && !isMoment(cell) && !isAmong(bare, []string{"inf", "infinity"})
}

func hasLetter(cell string) bool { return strings.ContainsFunc(cell, unicode.IsLetter) }

// isSummaryLabel reports whether a cell marks its row as totals or the like.
func isSummaryLabel(cell string) bool {
	if first, _ := utf8.DecodeRuneInString(cell); !unicode.IsLetter(first) {
		return false
	}
	if end := strings.IndexAny(cell, ":("); end >= 0 {
		cell = trim(cell[:end])
	}
	return isAmong(cell, summaryWords)
}
