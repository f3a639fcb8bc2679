package table

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func checkAgainstStrconv(t *testing.T, text string) {
	t.Helper()
	want, err := strconv.ParseFloat(text, 64)
	got, ok := parsePlain(text)
	if ok != (err == nil) || ok && math.Float64bits(got.value) != math.Float64bits(want) {
		t.Fatalf("%q: got %v and %v, want %v and %v", text, got.value, ok, want, err)
	}
}

func TestNumbersAreRoundedAsStrconvDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 30_000 {
		checkAgainstStrconv(t, fmt.Sprintf("%de%d", rng.Uint64()>>rng.IntN(64), rng.IntN(64)-34))
		checkAgainstStrconv(t, strconv.FormatFloat(rng.NormFloat64()*math.Pow10(rng.IntN(20)-10), 'f', rng.IntN(28), 64))

		// These lie halfway between two floats, or just beside that.
		places := rng.IntN(4)
		halfway := (1<<53 | rng.Uint64()>>11 | 1) * powersOfFive[places]
		checkAgainstStrconv(t, fmt.Sprintf("%de-%d", halfway+rng.Uint64N(3)-1, places))
	}
}

func FuzzScanNumber(f *testing.F) {
	for _, text := range []string{"-0", "1.e5", ".", "1e", "+.5E-0000001", "0.00000000000000000001", "18446744073709551616", "0e999"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Trim(text, "0123456789+-.eE") == "" && len(text) <= longestNumber {
			checkAgainstStrconv(t, text)
		}
	})
}

func TestParseMoment(t *testing.T) {
	const leapDay = 45351 // of 2024, in a spreadsheet
	for cell, want := range map[string]float64{
		"2024-02-29": leapDay, "2024/2/29": leapDay, "29 Feb 2024": leapDay, "29-FEB-24": leapDay, "February 29, 2024": leapDay,
		"29.02.2024": leapDay, "2024-02": leapDay - 28, "1-Mar-00": 36586, "1900-03-01": 61,
		"2024-02-29T06:00:00Z": leapDay + 0.25, "2024-02-29 12:00": leapDay + 0.5, "2024-02-29T11:30:00.000+05:30": leapDay + 0.25,
		"2024-02-29T00:00-0600": leapDay + 0.25, "12:00 AM": 0, "12:00pm": 0.5, "48:00:00": 2, "-6:00:00": -0.25,
		"0:00:01,5": 1.5 / secondsPerDay, "01:30.5": 90.5 / secondsPerDay,
	} {
		if got, kind := parseMoment(cell); kind == notAValue || got[0] != want {
			t.Errorf("%q: got %v, want %v", cell, got, want)
		}
	}
	for _, cell := range []string{"", "1-2", "1 2 2024", "2024-13-01", "31.04.2024", "1.2.3", "1:2", "6:60", "13:00 PM", "May 5", "a 6:00"} {
		if isMoment(cell) {
			t.Errorf("%q was read as a date or a time", cell)
		}
	}
}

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
