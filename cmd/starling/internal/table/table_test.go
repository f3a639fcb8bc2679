package table

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

type columns = map[string][]float64

var (
	xy       = []string{"x", "y"}
	builtIns = []string{"n", "e"}
	usual    = columns{"x": {1, 2}, "y": {2.5, -4}}
)

// An outcome is what a test expects. Its note is part of one of the table's,
// or empty if the table should have none.
type outcome struct {
	columns columns
	skipped int
	note    string
}

func (want outcome) check(t *testing.T, content string, o Options) {
	t.Helper()
	required := slices.DeleteFunc(slices.Sorted(maps.Keys(want.columns)), func(name string) bool { return slices.Contains(builtIns, name) })
	got, err := Read(strings.NewReader(content), required, builtIns, o)
	if err != nil {
		t.Fatal(err)
	}
	if !maps.EqualFunc(got.Columns, want.columns, slices.Equal) || got.Rows != len(want.columns[required[0]]) || got.Skipped != want.skipped {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if notes := strings.Join(got.Notes, "\n"); !strings.Contains(notes, want.note) || want.note == "" && notes != "" {
		t.Errorf("got the notes %q, want %q", got.Notes, want.note)
	}
}

func checkRefusal(t *testing.T, content string, o Options, message string) {
	t.Helper()
	got, err := Read(strings.NewReader(content), xy, builtIns, o)
	if err == nil || !strings.Contains(err.Error(), message) {
		t.Errorf("got %+v and the error %v, want %q", got, err, message)
	}
}

// dialects all hold the usual table.
var dialects = []struct{ name, text, note string }{
	{"commas", "x,y\n1,2.5\n2,-4", ""},
	{"semicolons", "x;y\r\n1;2,5\r\n2;-4\r\n", ""},
	{"tabs", "x\ty\r1\t2,5\r2\t-4\r", ""},
	{"spaces", "  x    y\n  1  2,5 # first\n  2   -4\n", ""},
	{"tabs for alignment", "x\ty\n1\t\t2.5\n2\t\t-4\n", ""},
	{"aligned, with spaces in cells", "taken at     x  y\n1 May 10:00  1  2.5\n2 May 10:00  2  -4\n", ""},
	{"Markdown", "```\n| x | y |\n|---|---|\n| 1 | 2.5 |\n| 2 | -4 |\n```\n", ""},
	{"declared separator", "sep=:\nx:y\n1:2,5\n2:-4\n", ""},
	{"trailing separators", "x,y,\n1,2.5,\n,,\n\n2,-4,,\n", ""},
	{"quotes", "\"id\",\"x\",\"y\"\n\"a, \"\"b\"\"\",\"1\",\"2,5\"\n5\" nail, \"2\" ,-4\n", ""},
	{"a cell of two lines", "x,y,note\n1,2.5,\"a\nb\"\n2,-4,c\n", "line 2"},
	{"unquoted remarks", "x,y,note\n1,2.5,ok\n2,-4,late, wet\n", ""},
	{"ragged remarks", "x y note\n1 2.5 ok\n2 -4\n", ""},
	{"title and metadata", "y against x\nTemperature,25\n\nx,y\n1,2.5\n2,-4\n", ""},
	{"a title with the names", "y against x\nx y z\n1 2.5 0\n2 -4 0\n", ""},
	{"comments", "# y, x\nx,y\n# y,x\n1,2.5\n% a,\"b\n2,-4\n// c\"\n", ""},
	{"numpy header", "# run 3\n# x y\n1.0e+00 2.5e+00\n2.0e+00 -4.0e+00\n", "read as the header"},
	{"numpy header over commas", "# x y\n1,2.5\n2,-4\n", "read as the header"},
	{"labelled comment header", "# Columns: x (s), y (m)\n1 2.5\n2 -4\n", "read as the header"},
	{"numbered rows", "#,x,y\n1,1,2.5\n2,2,-4\n", "read as the header"},
	{"identifiers like comments", "id,x,y\n#1,1,2.5\n#2,2,-4\n", ""},
	{"a row commented out", "id,x,y\na,1,2.5\n#b,5,5\nc,2,-4\n", "line 3"},
	{"units in the header", "X (s) Y [m / s]\n1 2.5\n2 -4\n", ""},
	{"units after commas", "x, s;y, m\n1;2,5\n2;-4\n", ""},
	{"a row of units", "x,y\n1/s,m\n1,2.5\n2,-4\n", "left out as units"},
	{"a row of no units", "x,y\n-,-\n1,2.5\n2,-4\n", "left out as units"},
	{"a row of few units", "x,y\n,-\n1,2.5\n2,-4\n", "left out as units"},
	{"joined files", "x,y\n1,2.5\n\ufeffx,y\n2,-4\n", "repeat of the header"},
	{"totals in a column read", "x,y\n1,2.5\n2,-4\nTotal,-1.5\n", `line 4: "Total,-1.5" was left out`},
	{"totals in another column", "id,x,y\na,1,2.5\nb,2,-4\nSum:,3,-1.5\nMean,,-0.75\nBy Ann\n", "3 such rows"},
	{"closing words", "x y\n1 2.5\n2 -4\n\nExported on 3 May\n", "footer"},
	{"labels that are data", "x,unit,y\n1,min,2.5\n2,min,-4\n", ""},
	{"typography", "x\ty\n１\t0.25D+01\n\u00a02\t−4\n\x1a", ""},
	{"a label before the header", "Data: 2 rows\n\nData:  y  x\n 2.5 1\n -4 2\n", ""},
	{"a label before a comment header", "# Data: y x\n2.5 1\n-4 2\n", "read as the header"},
	{"a label in a cell of its own", "Names:\ty\tx\tz\n2.5\t1\t7\n-4\t2\t7\n", ""},
	{"a heading like a label", "id:,x,y,note\n7,1,2.5,\n8,2,-4,\n", ""},
	{"a header in quotes", "\"x (s)   y (m)\"\n1,2.5\n2,-4\n", ""},
	{"a wrapped header", "#         raw     mean    size\n#         x       y       of step\n7   8     1.0     2.50\n7   9     2.0     -4.0\n", "column under it"},
	{"row names with no heading", "     x     y\n0    1   2.5\n1    2  -4.0\n", "column under it"},
	{"units after slashes", "X/mm,y/m/s\n1,2.5\n2,-4\n", ""},
	{"markers round the data", "Scans: 5\n>>>Begin Data<<<\n1 2.5\n2 -4\n>>>End of run 2<<<\n", "footer"},
	{"a closing tag", "<data>\nx;y\n1;2,5\n2;-4\n</data>\n", "footer"},
	{"zeros as padding", "Probe: K\x00\x00\x00\nx,y\x00\n1,2.5\x00\x00\n\x00\x00\n2,-4\n", ""},
	{"numbers in a preamble", "3,0\nCalibrated\nPoints,2\n1,2.5\n2,-4\n", "above the table"},
	{"a count before the data", "2\n1 2.5\n2 -4\n", "starts at line 2"},
	{"settings before the data", "9,9,9,9\n1,2.5\n2,-4\n", "starts at line 2"},
	{"the first of two tables", "x,y\n1,2.5\n2,-4\n\na,b\n3,4\n", `line 5: "a,b" ends the table`},
	{"the first of two, with titles", "ONE\nx y\n1 2.5\n2 -4\nTWO\nu v\n3 4\n", `line 5: "TWO" ends the table`},
	{"the first of two under comments", "# x y\n1 2.5\n2 -4\n\n# x z\n3 4\n", "ends the table"},
	{"a remark like a header", "# x y\n1 2.5\n# after lunch\n2 -4\n", "taken for a remark"},
	{"settings between tables", "\tx\ty\n\t1\t2.5\n\t2\t-4\nGAIN\t3\tdB\n\tu\tv\n\t3\t4\n", "ends the table"},
	{"the second of two tables", "a,b,c\n7,8,9\nx,y\n1,2.5\n2,-4\n", ""},
	{"a table far down", "a,b\n" + strings.Repeat("7,8\n", sampleRows) + "Part 2\nx,y\n1,2.5\n2,-4\n", ""},
	{"numbers after the end", "x,y\n1,2.5\n2,-4\n[Checks]\n1,2,3\n", "ends the table"},
	{"joined files with units", "x,y\ns,m\n1,2.5\nx,y\ns,m\n2,-4\n", "repeat of the header"},
	{"comments with other markers", "! 50 ohm\n@ 3\nx y\n1 2.5 !first\n; 7 7\n* lamp 2\n2 -4\n", ""},
	{"a header after a bang", "!x\ty\n1\t2.5\n! gain\t7\n2\t-4\n", "read as the header"},
	{"joined files under comments", "# rig\n# x y\n1 2.5\n# rig\n# x y\n2 -4\n", "taken for a remark"},
	{"a comment over every row", "# point 1\n1 2.5\n# point 2\n2 -4\n", "taken for a remark"},
	{"a narrower table under comments", "# run 1\n# x y z\n1 2.5 0\n2 -4 0\n# run 2\n#\n7 7\n", `line 5: "# run 2" ends the table`},
	{"rules of stars", "x y\n*******\n1 2.5\n2 -4\n*******\n", ""},
	{"full-width units", "x（分）,y【℃】\n1,2.5\n2,-4\n", ""},
	{"full-width units between spaces", "x （s） y ［m / s］\n1 2.5\n2 -4\n", ""},
	{"full-width slashes", "x／s\ty　{m}\n1\t2.5\n2\t-4\n", ""},
	{"a minus in a heading", "x,−Y/ohm\n1,2.5\n2,-4\n", `y is the column "−Y/ohm", sign and all`},
	{"a prime in a heading", "x,y'' (ohm)\n1,2.5\n2,-4\n", "sign and all"},
	{"bars in a heading", "x,|y|\n1,2.5\n2,-4\n", "sign and all"},
	{"marks that are no signs", "'x',y (-)\n1,2.5\n2,-4\n", ""},
	{"settings of words", "Lamp\tD2\nMode\tabsorbance\nSlit\t2\n1\t2.5\n2\t-4\n", "x and y"},
	{"settings and a marker", "Mode,fast\nDATA\n1,2.5\n2,-4\n", "x and y"},
	{"a setting with a name", "X,0.5\nDate,2024-03-01\n1,2.5\n2,-4\n", "x and y"},
	{"closing text beside the columns", "i,x,y\n7,1,2.5\n8,2,-4\n</run>\nGain=3\n2 rows written\n", "3 such rows"},
	{"closing text under labels", "id,x,y\na,1,2.5\nb,2,-4\n,,\nBy Ann,,\n", "footer"},
	{"closing settings", "i,x,y\n7,1,2.5\n8,2,-4\n\nGain,3,4\n", "footer"},
	{"results under a header of numbers", ",x,y\n,1,2.5\n,2,-4\n\nRates,,\n,10,20\nA,0.1,0.2\n", `line 5: "Rates,,"`},
	{"results of another kind", ",x,y\n,1,2.5\n,2,-4\nPeaks,,\n,6:00,7:00\n", "ends the table"},
	{"an empty column between tabs", "1\t\t2.5\n2\t\t-4\n", "x and y, or c1 and c3"},
	{"no header", "1,2.5\n2,-4\n", "x and y"},
	{"no header, decimal commas", "1 2,5\n2 -4\n", "x and y"},
	{"no header, a comment", "# my data\n1;2,5\n2;-4\n", "x and y"},
}

func TestDialects(t *testing.T) {
	for _, d := range dialects {
		t.Run(d.name, func(t *testing.T) { outcome{usual, 0, d.note}.check(t, d.text, Options{}) })
	}
}

func TestValues(t *testing.T) {
	for _, c := range []struct {
		name, text string
		options    Options
		want       outcome
	}{
		{"missing values", "x,y,z\n1,2.5,NA\nNA,1\n3,\n#N/A,1\n4,nan\n5\n2,-4\n", Options{}, outcome{usual, 5, ""}},
		{"cells filled with marks", "x y\n0 ***\n1 2.5\n**.* 3\n4 ..\n5 -----\n2 -4\n", Options{}, outcome{usual, 4, ""}},
		{"labels with no values", "id,x,y\na,1,2.5\nb,,\nc,2,-4\nd,NA,NA\n", Options{}, outcome{usual, 2, ""}},
		{"a remark beside the columns", "i,y\n1,1\nrestart\n2,2\n3,5\n", Options{}, outcome{columns{"y": {1, 2, 5}}, 1, "taken for a remark"}},
		{"scans joined on request", "# x y\n1 2.5\n3 3\n\n# x y\n2 -4\n", Options{Lines: "1:"}, outcome{columns{"y": {2.5, 3, -4}}, 0, "remark"}},
		{"one of two scans", "# x y\n0 0\n3 3\n\n# x y\n1 2.5\n2 -4\n", Options{Lines: "6:"}, outcome{usual, 0, "read as the header"}},
		{"empty cells between tabs", "1 May\t\t2\t3\n2 May\t\t5\t6\n", Options{}, outcome{columns{"c3": {2, 5}}, 0, "c1 to c4"}},
		{"empty cells under headings", "a\tb\tc\td\n1\t\t2\t3\n4\t\t5\t6\n7\t8\t9\n", Options{}, outcome{columns{"c3": {2, 5, 9}}, 0, ""}},
		{"a last column that is seldom filled", "1;2;\n3;4;5\n6;7;\n", Options{}, outcome{columns{"c2": {2, 4, 7}}, 0, "c1 to c3"}},
		{"tabs that only align", "1\t\t2\n30000000\t4\n5\t\t6\n", Options{}, outcome{columns{"c2": {2, 4, 6}}, 0, "--separator tab"}},
		{"a margin that a total is in", "\t1\t2\n\t3\t5\nSum\t4\t7\n", Options{}, outcome{columns{"c2": {2, 5}}, 0, "footer"}},
		{"missing first, no header", "NA,1\n1,2.5\n2,-4\n", Options{}, outcome{usual, 1, "no header"}},
		{"one column", "y\n1,5\n2,5\n", Options{}, outcome{columns{"y": {1.5, 2.5}}, 0, ""}},
		{"places", "1 2 3\n4 5 6\n", Options{}, outcome{columns{"c1": {1, 4}, "c3": {3, 6}}, 0, "c1 to c3"}},
		{"thousands", "y;z\n1.234;0\n1.234,5;0\n", Options{}, outcome{columns{"y": {1234, 1234.5}}, 0, "as thousands"}},
		{"thousands by another column", "x,y\n0.5,\"1,001\"\n", Options{}, outcome{columns{"x": {0.5}, "y": {1001}}, 0, "as thousands"}},
		{"decimals shown later", "y;z\n1,234;0\n0,5;0\n", Options{}, outcome{columns{"y": {1.234, 0.5}}, 0, ""}},
		{"three decimals", "y z\n1.234 0\n", Options{}, outcome{columns{"y": {1.234}}, 0, ""}},
		{"three decimals among tabs", "y\tz\n1.234\t0\n", Options{}, outcome{columns{"y": {1.234}}, 0, "--decimal"}},
		{"chosen comma", "x;y\n1,234;1.234\n", Options{Decimal: ","}, outcome{columns{"x": {1.234}, "y": {1234}}, 0, ""}},
		{"chosen point", "x;y\n1,234;1.234\n", Options{Decimal: "."}, outcome{columns{"x": {1234}, "y": {1.234}}, 0, ""}},
		{"chosen separator", "1,5\n2,5\n", Options{Separator: ";"}, outcome{columns{"c1": {1.5, 2.5}}, 0, "c1"}},
		{"a subtotal", "id,y\na,1\nSubtotal,1\nb,5\nTotal,6\n", Options{}, outcome{columns{"y": {1, 1, 5}}, 0, "sums up other rows"}},
		{"a total without a label", "y\n1\n2\n4\n7\n", Options{}, outcome{columns{"y": {1, 2, 4, 7}}, 0, "sum of the others"}},

		{"a short first row", "1\t2\n# late\n3\t4\t5\n", Options{}, outcome{columns{"c1": {1, 3}}, 0, "line 1 with no header"}},
		{"places under a header", "t,v,w\ns,V,W\n1,2,3\n", Options{}, outcome{columns{"c1": {1}, "c3": {3}}, 0, "under the header"}},
		{"a place and a name", "| t | v |\n| 1 | 2 |\n", Options{}, outcome{columns{"c1": {1}, "v": {2}}, 0, ""}},
		{"a heading like a place", "c2,b,a\n1,2,3\n", Options{}, outcome{columns{"c2": {1}, "c3": {3}}, 0, ""}},
		{"a heading nearly like a place", "C2,b\n1,2\n", Options{}, outcome{columns{"c2": {1}}, 0, "not column 2"}},
		{"lines", "1,1\nx,y\n1,2.5\n2,-4\n3,3\n4,4\n", Options{Lines: "2:4"}, outcome{usual, 0, ""}},
		{"lines under a header", "x,y\n0,0\ny,x\n9,9\n2.5,1\n-4,2\n", Options{Lines: "5:"}, outcome{usual, 0, ""}},
		{"named markers", "x;y\n1;2,5\n3;-9.9\n4;-9,90\n5;lost\n2;-4\n", Options{Missing: []string{"-9.9", "lost"}}, outcome{usual, 3, ""}},
		{"a likely marker", "y\n31\n-99.9\n35\n", Options{}, outcome{columns{"y": {31, -99.9, 35}}, 0, "--missing=-99.9 "}},
		{"two likely markers", "y\n9999\n-999\n5\n6\n", Options{}, outcome{columns{"y": {9999, -999, 5, 6}}, 0, "--missing=-999 "}},
		{"nines that belong", "y\n-99\n-80\n80\n99\n", Options{}, outcome{columns{"y": {-99, -80, 80, 99}}, 0, ""}},
		{"day first", "y\n1.3.24\n13.3.24\n", Options{}, outcome{columns{"y": {45352, 45364}}, 0, "1 March 2024"}},
		{"month first", "y\n3/1/2024\n3/13/2024 6:00 PM\n", Options{}, outcome{columns{"y": {45352, 45364.75}}, 0, "day numbers"}},
		{"a chosen order", "y\n01/03/2024\n", Options{DateOrder: "dmy"}, outcome{columns{"y": {45352}}, 0, "1 March 2024"}},
		{"times", "t y\n6:00:00 1\n36:00:00 2\n", Options{}, outcome{columns{"t": {0.25, 1.5}}, 0, "times are in days"}},
		{"a time beside its date", "day t\n2024-03-01 6:00\n", Options{}, outcome{columns{"t": {0.25}}, 0, "lacks the date in column 1"}},

		{"exact beats case", "Y,y,y (m)\n1,2,3\n", Options{}, outcome{columns{"y": {2}}, 0, ""}},
		{"case beats units", "y (m),Y\n1,2\n", Options{}, outcome{columns{"y": {2}}, 0, `not "y (m)"`}},
		{"two cases", "T (K),t (s)\n1,2\n", Options{}, outcome{columns{"T": {1}, "t": {2}}, 0, ""}},
		{"spaces", "Flow rate [l/s],dry-mass\n1,2\n", Options{}, outcome{columns{"flow_rate": {1}, "drymass": {2}}, 0, ""}},
		{"folded letters", "GRÖSSE,µ\n1,2\n", Options{}, outcome{columns{"größe": {1}, "μ": {2}}, 0, ""}},
		{"optional names", "y,n (mol),e\n1,2,3\n", Options{}, outcome{columns{"y": {1}, "n": {2}, "e": {3}}, 0, ""}},
		{"a unit is no name", "y (n) z (e)\n1 2\n", Options{}, outcome{columns{"y": {1}}, 0, ""}},
		{"optional in another case", "y,E (V)\n1,2\n", Options{}, outcome{columns{"y": {1}}, 0, "e does not mean"}},
	} {
		t.Run(c.name, func(t *testing.T) { c.want.check(t, c.text, c.options) })
	}
}

func TestEncodings(t *testing.T) {
	for _, c := range []struct {
		encoding             encoding.Encoding
		name, declared, note string
	}{
		{unicode.UTF8BOM, "время", "windows-1252", ""},
		{unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "время", "", ""},
		{unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "время", "", ""},
		{unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "время", "", ""},
		{unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "время", "", ""},
		{utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "время", "", ""},
		{charmap.Windows1251, "время", "", "windows-1251"},
		{charmap.Windows1252, "größe", "", "windows-1252"},
		{charmap.CodePage850, "größe", "cp850", ""},
	} {
		content, err := c.encoding.NewEncoder().String(c.name + ";y\r\n1;2,5\r\n")
		if err != nil {
			t.Fatal(err)
		}
		outcome{columns{c.name: {1}, "y": {2.5}}, 0, c.note}.check(t, content, Options{Encoding: c.declared})
	}
}

var refusals = []struct {
	text    string
	options Options
	message string
}{
	{"", Options{}, "no table of numbers"},
	{"x,y\n", Options{}, "line 1: there are no rows"},
	{"x,y\n1,\n2,NA\n", Options{}, "every row"},
	{"x,y\n1,2\n3,abc\n", Options{}, `line 3, column 2 (y): "abc" is not`},
	{"x,y\n1,2\nabc,3\n4,5\n", Options{}, `line 3, column 1 (x): "abc" is not`},
	{"x,y\n1,2\ninf,3\n", Options{}, "not a finite number"},
	{"x,y,z\n1,2,\"a\nb\"\n3,<4\n", Options{}, "line 4, column 2"},
	{"x,y\n1,2\nerr,err\n3,4\n", Options{}, "line 3, column 1"},
	{"x y\n1 2\nsensor restarted\n3 4\n", Options{}, "--lines if the table ends there"},
	{"1,2\n2,3\nERROR\n3,4\n4,5\n5,6\n", Options{}, "line 3, column 1"},
	{"Run A\nx,y\n1,2\nRun B\nx,y\n3,4\n", Options{}, "the tables at line 2 and line 5 have the same header"},
	{"# iron\n# x y\n1 2\n3 4\n# zinc\n# x y\n#\n5 6\n", Options{}, `line 6: "# x y" seems to head another table: pick one with --lines`},
	{"# x y\n1 2\n3 4\n\n# x y\n5 6\n", Options{}, "line 5"},
	{"# x y\n1 2\n3 4\n\n# u v\n5 6\n", Options{}, `"# u v" seems to head`},
	{"! scan 1\n1,2\n3,4\n! scan 2\n5,6\n", Options{}, `"! scan 2" seems to head`},
	{"% iron\nx,y\n1,2\n% zinc\nx,y\n3,4\n", Options{}, "the tables at line 2 and line 5"},
	{"i,x,y\n1,1,2\n</a>\n<b>\ni,x,y\n1,3,4\n", Options{}, "the tables at line 1 and line 5"},
	{"i,x,y\n1,1,2\n2,3,4\n\nPeaks\n1,5,6\n2,7,8\n", Options{}, `"Peaks" seems to head`},
	{"x,y\n1,2\n", Options{Lines: "2"}, "FIRST:LAST"},
	{"x,y\n1,2\n", Options{Lines: "0:2"}, "FIRST:LAST"},
	{"x,y\n1,2\n", Options{Lines: "3:2"}, "FIRST:LAST"},
	{"x,y\n1,2\n", Options{Lines: "9:"}, "no rows of numbers in --lines 9:"},
	{"x,y\n1,-9.0\n", Options{Missing: []string{"-9"}}, "every row"},
	{"x,y\n1,2\n", Options{DateOrder: "dym"}, "--date-order"},
	{"x,y\n01/02/2024,1\n02/02/2024,2\n", Options{}, "no row settles the order of day and month: give --date-order"},
	{"x,y\n24-02-26,1\n24-02-27,2\n", Options{}, "no row settles"},
	{"x,y\n13/02/2024,1\n02/13/2024,2\n", Options{}, "line 3, column 1"},
	{"x,y\n13/02/2024,1\n", Options{DateOrder: "mdy"}, "order expected"},
	{"x,y\n2023-02-29,1\n", Options{}, "not a finite number"},
	{"x,y\n1,2\n2,1.5.2024\n", Options{}, `"1.5.2024" is a date, but "2" above it is a number`},
	{"x,y\n2024-01-01,2\n10:30,3\n", Options{}, "is a time"},
	{"x,y\n1,2\n2,3\x00\x00\x004\n", Options{}, "line 3, column 2"},
	{"x,y\n1,5,2,5\n", Options{}, "line 2, column 3: the row has 4 cells"},
	{"x,y,note\n1,2,ok\n1,5,2,ok\n", Options{}, "line 3, column 4"},
	{"x y\n\"1\" 2 3\n", Options{}, "line 2, column 3"},
	{"x y z\n1 2 3\n4 6\n", Options{}, "line 3, column 3"},
	{"y x\n1,2\n", Options{}, "no column x"},
	{"my id x y z\n1 2 3 4\n", Options{}, "the row has 4 cells"},
	{"x;y\n1;1,234\n", Options{}, `line 2, column 2 (y): "1,234" could be`},
	{"x;y\n1;1.234\n", Options{}, "--decimal"},
	{"x;y\n1;1.5\n2;2,5\n", Options{}, `line 3, column 2 (y): "2,5" has a different decimal mark`},
	{"x;y\n1;1.5\n", Options{Decimal: ","}, "--decimal gives"},
	{"x,y (m),y (ft)\n1,2,3\n", Options{}, "y could be column 2"},
	{"x,y\n1,2\n", Options{Separator: "colon"}, "not a separator"},
	{"x,y\n1,2\n", Options{Decimal: ";"}, "not a decimal mark"},
	{"x,y\n1,2\n", Options{Encoding: "morse"}, "unknown"},
	{"x,y\n1,2\n", Options{Sheet: "Data"}, "no sheets"},
	{"\x7fELF\x00\x00\x01", Options{}, "neither text nor xlsx"},
	{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", Options{}, "old .xls"},
	{"PK\x03\x04", Options{}, "damaged"},
}

func TestRefusals(t *testing.T) {
	for _, c := range refusals {
		t.Run(c.message, func(t *testing.T) { checkRefusal(t, c.text, c.options, c.message) })
	}
}

func TestMissingColumn(t *testing.T) {
	for _, c := range []struct{ text, name, have string }{
		{"Run 4\nTime (s),flow rate\n1,2\n", "x", "Time flow_rate"},
		{"time;mass\ns;kg\n1,5;2,5\n", "x", "time mass"},
		{"y against x\na,b\n1,2\n", "x", "a b"},
		{"x,T (K),T (°C),1/T\n1,2,3,4\n", "y", "x T_K T_C _1_T"},
		{"# time y\n1 2\n", "x", "time y"},
		{"1 2 3\n4 5 6\n", "x", "c1 c2 c3"},
		{"site,f/Hz,Z'/ohm,Z''/ohm,%\nA,1,2,3,4\n", "x", "f c3 c4 c5"},
		{"x,y/z,z\n1,2,3\n", "y", "x y_z z"},
	} {
		_, err := Read(strings.NewReader(c.text), xy, nil, Options{})
		if got, ok := errors.AsType[*MissingColumnError](err); !ok || got.Name != c.name || strings.Join(got.Have, " ") != c.have {
			t.Errorf("%q: got %v, want %s missing from %s", c.text, err, c.name, c.have)
		}
		for name := range strings.FieldsSeq(c.have) {
			if _, err := Read(strings.NewReader(c.text), []string{name}, nil, Options{}); err != nil {
				t.Errorf("%q: %s is listed, but refused: %v", c.text, name, err)
			}
		}
	}
}

// The layout is that of NIST's Statistical Reference Datasets, with other contents.
const certified = `Reference fit
Name:          Spring            (spring.dat)

Contents:      Starting Values   (lines 21 to 22)
               Data              (lines 29 to 32)

Data:          1 Response  (y = stretch)
               1 Predictor (x = load)
               4 Observations
               Made up

Model:         Straight line
               2 Parameters (b1 and b2)

               y = b1 + b2 * x  +  e

          Starting values                  Certified Values

        Start 1     Start 2           Parameter     Standard Deviation

  b1 =   2           3             1.0000000000E+00  0.0000000000E+00
  b2 =   0.1         0.5           2.0000000000E-01  0.0000000000E+00

Sum of Squares:                             0.0000000000E+00
Degrees of Freedom:                                2
Number of Rows:                                    4

Data:   y               x
       3.00E0      10.0E0
       5.00E0      20.0E0
       9.00E0      40.0E0
      11.00E0      50.0E0
`

func TestALongPreambleWithNumbers(t *testing.T) {
	x, y := []float64{10, 20, 40, 50}, []float64{3, 5, 9, 11}
	outcome{columns{"x": x, "y": y}, 0, ""}.check(t, certified, Options{})
	outcome{columns{"c2": x, "c1": y}, 0, "starts at line 29"}.check(t, certified, Options{})
}

func TestReadError(t *testing.T) {
	broken := errors.New("broken pipe")
	if _, err := Read(iotest.ErrReader(broken), xy, nil, Options{}); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}
