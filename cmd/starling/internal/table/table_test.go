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
	{"joined files", "x,y\n1,2.5\n\ufeffx,y\n2,-4\n", "repeat of the header"},
	{"totals in a column read", "x,y\n1,2.5\n2,-4\nTotal,-1.5\n", `line 4: "Total,-1.5" was left out`},
	{"totals in another column", "id,x,y\na,1,2.5\nb,2,-4\nSum:,3,-1.5\nMean,,-0.75\nBy Ann\n", "3 such rows"},
	{"closing words", "x y\n1 2.5\n2 -4\n\nExported on 3 May\n", "footer"},
	{"labels that are data", "x,unit,y\n1,min,2.5\n2,min,-4\n", ""},
	{"typography", "x\ty\n１\t0.25D+01\n\u00a02\t−4\n\x1a", ""},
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
	{"x,y\n1,2\n\na,b\n3,4\n", Options{}, "line 4, column 1"},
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
	} {
		_, err := Read(strings.NewReader(c.text), xy, nil, Options{})
		if got, ok := errors.AsType[*MissingColumnError](err); !ok || got.Name != c.name || strings.Join(got.Have, " ") != c.have {
			t.Errorf("%q: got %v, want %s missing from %s", c.text, err, c.name, c.have)
		}
	}
}

func TestReadError(t *testing.T) {
	broken := errors.New("broken pipe")
	if _, err := Read(iotest.ErrReader(broken), xy, nil, Options{}); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}
