package table

// This file reads dates and times as a spreadsheet stores them: in days, from
// 30 December 1899.

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// dateOrders are the ways to read a date such as 01-02-03, as --date-order names them.
var dateOrders = [...]string{"dmy", "mdy", "ymd"}

// A moment is a cell's number of days in each order, or NaN in one that cannot be.
type moment [len(dateOrders)]float64

func unambiguous(days float64) moment { return moment{days, days, days} }

func (m moment) isValid() bool { return !math.IsNaN(m[0]) || !math.IsNaN(m[1]) || !math.IsNaN(m[2]) }

const secondsPerDay = 24 * 60 * 60

var epoch = time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)

var (
	clockPattern = regexp.MustCompile(`^(?i)(\d{1,6}):(\d\d)(?::(\d\d))?([.,]\d+)?` + // hours, minutes, seconds, fraction
		`(?: ?([ap])m)?(?: ?(?:z|utc|gmt))?(?: ?([+-])(\d\d):?(\d\d)?)?$`) // half of the day, zone, offset
	datePattern = regexp.MustCompile(`^(\d{1,4}|[A-Za-z]{3,9})(\. |[-/. ])(\d{1,2}|[A-Za-z]{3,9})(?:(?:, |\. |[-/. ])(\d{1,4}))?$`)
)

func isMoment(cell string) bool {
	_, kind := parseMoment(cell)
	return kind != notAValue
}

// parseMoment reads a date, a time, or a date and then a time.
func parseMoment(cell string) (moment, valueKind) {
	const longest = 64
	if len(cell) > longest {
		return moment{}, notAValue
	}
	date, timeOfDay := cell, 0.0
	if colon := strings.IndexByte(cell, ':'); colon >= 0 {
		date = strings.TrimRight(cell[:colon], "0123456789")
		var ok bool
		if timeOfDay, ok = parseClock(cell[len(date):]); !ok {
			return moment{}, notAValue
		}
		switch date {
		case "":
			return unambiguous(timeOfDay), timeValue
		case "-":
			return unambiguous(-timeOfDay), timeValue
		}
		date = strings.TrimRight(date, "T, ")
	}
	m := parseDate(date)
	if !m.isValid() {
		return moment{}, notAValue
	}
	for i := range m {
		m[i] += timeOfDay
	}
	return m, dateValue
}

// parseClock allows any number of hours, and turns a time with an offset into UTC.
func parseClock(text string) (days float64, ok bool) {
	parts := clockPattern.FindStringSubmatch(text)
	if parts == nil {
		return 0, false
	}
	hours, minutes, seconds := atoi(parts[1]), atoi(parts[2]), atoi(parts[3])
	fraction, _ := scanNumber("0"+parts[4], true)
	if parts[3] == "" && parts[4] != "" { // a stopwatch's 12:34.5
		hours, minutes, seconds = hours/60, hours%60, minutes
	}
	if minutes > 59 || seconds > 60 || parts[5] != "" && hours > 12 {
		return 0, false
	}
	switch strings.ToLower(parts[5]) {
	case "a":
		hours %= 12
	case "p":
		hours = hours%12 + 12
	}
	offset := 60*atoi(parts[6]+parts[7]) + atoi(parts[6]+parts[8])
	return (float64(60*(60*hours+minutes-offset)+seconds) + fraction.value) / secondsPerDay, true
}

func parseDate(text string) moment {
	never := math.NaN()
	parts := datePattern.FindStringSubmatch(text)
	if parts == nil {
		return unambiguous(never)
	}
	a, mark, b, c := parts[1], parts[2], parts[3], parts[4]
	switch {
	case c == "" && hasLetter(a+b), c == "" && (mark != "-" || len(a) != 4):
		return unambiguous(never)
	case c == "": // a month, as in 2024-02
		return unambiguous(dayNumber(a, b, "1"))
	case hasLetter(a):
		return unambiguous(dayNumber(c, a, b))
	case mark == " " && !hasLetter(b): // three numbers
		return unambiguous(never)
	case len(a) == 4:
		return unambiguous(dayNumber(a, b, c))
	case hasLetter(b):
		return unambiguous(dayNumber(c, b, a))
	}
	return moment{dayNumber(c, b, a), dayNumber(c, a, b), dayNumber(a, b, c)}
}

// dayNumber returns NaN if there is no such day. Two digits are a year from 1930 to 2029.
func dayNumber(year, month, day string) float64 {
	y, m, d := atoi(year), monthOf(month), atoi(day)
	if len(year) == 2 {
		y = 1930 + (y+70)%100
	}
	date := time.Date(y, m, d, 0, 0, 0, 0, time.UTC)
	if len(year)%2 != 0 || len(day) > 2 || date.Month() != m || date.Day() != d {
		return math.NaN()
	}
	return float64((date.Unix() - epoch.Unix()) / secondsPerDay)
}

func monthOf(text string) time.Month {
	for m := time.January; m <= time.December && hasLetter(text); m++ {
		if name := m.String(); strings.EqualFold(text, name[:min(len(name), len(text))]) {
			return m
		}
	}
	return time.Month(atoi(text))
}

// atoi returns 0 for anything but a whole number.
func atoi(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}

// settleDates gives a column its values, in the order that all its rows allow.
func (l *layout) settleDates(c *column, chosen string) (note string, err error) {
	var orders []int
	for i, name := range dateOrders {
		// Only with dashes does a year of two digits often come first.
		likely := name != "ymd" || strings.Contains(c.first.text, "-")
		if !c.ruledOut[i].seen() && (name == chosen || chosen == "" && likely) {
			orders = append(orders, i)
		}
	}
	if len(orders) == 0 {
		against := slices.MaxFunc(c.ruledOut[:], func(a, b sighting) int { return a.line - b.line })
		if chosen != "" {
			against = c.ruledOut[slices.Index(dateOrders[:], chosen)]
		}
		return "", fmt.Errorf("%s does not have day, month and year in the order expected: correct it, or see --date-order",
			l.describe(c, against))
	}
	for _, m := range c.moments {
		if slices.ContainsFunc(orders, func(i int) bool { return m[i] != m[orders[0]] }) {
			return "", fmt.Errorf("%s is ambiguous, and no row settles the order of day and month: give --date-order dmy, mdy or ymd",
				l.describe(c, c.first))
		}
		c.values = append(c.values, m[orders[0]])
	}
	return l.dateNote(c), nil
}

func (l *layout) dateNote(c *column) string {
	note := fmt.Sprintf("%s was read as %.12g", l.describe(c, c.first), c.values[0])
	if c.kind == dateValue {
		day := epoch.AddDate(0, 0, int(math.Floor(c.values[0]))).Format("2 January 2006")
		return fmt.Sprintf("%s (%s): dates are day numbers, as in a spreadsheet", note, day)
	}
	note += ": times are in days, as in a spreadsheet"
	followsDate := func(r record) bool { return parseValue(r.cell(c.index-1)).kind == dateValue }
	if c.index > 0 && !l.reads(c.index-1) && slices.ContainsFunc(l.body(), followsDate) {
		note += fmt.Sprintf(", and this one lacks the date in column %d unless the model adds it", c.index)
	}
	return note
}
