package table

import "testing"

func TestParseNumber(t *testing.T) {
	for cell, want := range map[string]number{
		"+12":        {12, noMark, false},
		".5":         {0.5, pointMark, false},
		"1,5E−3":     {0.0015, commaMark, false},
		"1.5d2":      {150, pointMark, false},
		"-1,234":     {-1.234, commaMark, true},
		"0,234":      {0.234, commaMark, false},
		"1234.567":   {1234.567, pointMark, false},
		"1,234,567":  {1234567, pointMark, false},
		"1.234,567":  {1234.567, commaMark, false},
		"1\u202f234": {1234, noMark, false},
		"1’234.5":    {1234.5, pointMark, false},
		"$1,234.50":  {1234.5, pointMark, false},
		"12 345,6 €": {12345.6, commaMark, false},
	} {
		if got, ok := parseNumber(cell); !ok || got != want {
			t.Errorf("%q: got %v, %v, want %v", cell, got, ok, want)
		}
	}
	for _, cell := range []string{
		"", "-", "e", "1,", "1 2", "1,2,3", "1.2.2024", "12,34.5", "1,2345.6", "1,234.5,6", "2024-01-02",
		"10:30", "5%", "5 kg", "(5)", "0x10", "1_000", "Inf", "NaN", "1e999",
	} {
		if got, ok := parseNumber(cell); ok {
			t.Errorf("%q was read as %v", cell, got)
		}
	}
}
