package table

import (
	"archive/zip"
	"errors"
	"io/fs"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// workbookOf puts rows on a sheet called Data, after a sheet of notes, and
// displays their numbers rounded.
func workbookOf(t *testing.T, rows ...[]any) string {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	file := excelize.NewFile()
	must(file.SetSheetRow("Sheet1", "A1", &[]any{"Batch", 7}))
	_, err := file.NewSheet("Data")
	must(err)
	rounded, err := file.NewStyle(&excelize.Style{NumFmt: 1})
	must(err)
	must(file.SetColStyle("Data", "A:D", rounded))
	for i, row := range rows {
		cell, err := excelize.CoordinatesToCellName(2, i+2)
		must(err)
		must(file.SetSheetRow("Data", cell, &row))
	}
	content, err := file.WriteToBuffer()
	must(err)
	return content.String()
}

func TestWorkbook(t *testing.T) {
	content := workbookOf(t, []any{"Trial"}, []any{"X (s)", "y"}, []any{1.234, "2,5"}, []any{3, "#N/A"}, nil,
		[]any{0.123456789012345, -4.5, "odd"}, []any{"Total", 9})
	want := columns{"x": {1.234, 0.123456789012345}, "y": {2.5, -4.5}}
	outcome{want, 1, `the sheet "Data" was read`}.check(t, content, Options{})
	outcome{want, 1, "row 8"}.check(t, content, Options{Sheet: "data"})
	checkRefusal(t, content, Options{Sheet: "Other"}, `one of "Sheet1", "Data"`)
	checkRefusal(t, content[:len(content)/2], Options{}, "damaged")
}

func TestWorkbookWithoutHeader(t *testing.T) {
	content := workbookOf(t, []any{1, 2.5}, []any{2, -4})
	outcome{usual, 0, "x and y"}.check(t, content, Options{Sheet: "Data"})
}

func TestWorkbookTextIsNotGuessed(t *testing.T) {
	checkRefusal(t, workbookOf(t, []any{"x", "y"}, []any{1, "1,234"}), Options{}, `sheet "Data", row 3, column 3 (y)`)
	checkRefusal(t, workbookOf(t, []any{"x", "y"}, []any{1, "1.234"}, []any{2, "2,5"}), Options{}, "store the column as numbers")
}

// edited replaces text throughout the XML of a workbook.
func edited(t *testing.T, content string, oldAndNew ...string) string {
	t.Helper()
	source, err := zip.NewReader(strings.NewReader(content), int64(len(content)))
	if err != nil {
		t.Fatal(err)
	}
	var result strings.Builder
	archive := zip.NewWriter(&result)
	for _, part := range source.File {
		text, readErr := fs.ReadFile(source, part.Name)
		w, createErr := archive.Create(part.Name)
		_, writeErr := strings.NewReplacer(oldAndNew...).WriteString(w, string(text))
		if err := errors.Join(readErr, createErr, writeErr); err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return result.String()
}

func TestBrokenXMLIsNotTheEndOfASheet(t *testing.T) {
	content := workbookOf(t, []any{"x", "y"}, []any{1, 2.5}, []any{2, -4})
	for _, fault := range []string{"<v>R&D</v>", "<v>-4</w>"} {
		checkRefusal(t, edited(t, content, "<v>-4</v>", fault), Options{}, `the sheet "Data" is damaged`)
	}
	outcome{usual, 0, "Data"}.check(t, edited(t, content, "<v>7</v>", "<v>&</v>"), Options{}) // on another sheet
}

func TestFormulasNeedTheirResults(t *testing.T) {
	content := workbookOf(t, []any{"x", "y"}, []any{1, 2.5}, []any{2, -4}, []any{"Total", 77})
	withFormulas := func(calculation, first, second, total string) string {
		return edited(t, content, "<calcPr ", "<calcPr "+calculation,
			"<v>2.5</v>", "<f>A1</f>"+first, "<v>-4</v>", "<f>A2</f>"+second, "<v>77</v>", "<f>A3</f>"+total)
	}
	const onLoad, zero = `fullCalcOnLoad="1" `, "<v>0</v>"
	checkRefusal(t, withFormulas(onLoad, zero, zero, zero), Options{}, "row 3, column 3 (y): the formula has never been calculated")
	checkRefusal(t, withFormulas("", "<v>1</v>", "<v/>", ""), Options{}, "row 4, column 3 (y): the formula")
	outcome{usual, 0, "footer"}.check(t, withFormulas(onLoad, "<v>2.5</v>", "<v>-4</v>", ""), Options{})
	outcome{columns{"y": {0, 3}}, 0, "footer"}.check(t, withFormulas(onLoad, zero, "<v>3</v>", zero), Options{})
	outcome{columns{"y": {0, 0}}, 0, "every formula for y gives 0"}.check(t, withFormulas("", zero, zero, zero), Options{})
}

func TestWorkbookDatesAndLines(t *testing.T) {
	content := workbookOf(t, []any{"x", "y"}, []any{"2024-03-01T06:00:00", 1}, []any{"2024-03-02T00:00:00", 2})
	outcome{columns{"x": {45352.25, 45353}, "c2": {1, 2}}, 0, "day numbers"}.check(t, content, Options{})
	outcome{columns{"y": {2}}, 0, "Data"}.check(t, content, Options{Lines: "4:"})
}

func TestArchives(t *testing.T) {
	for message, part := range map[string]zip.FileHeader{
		"limit of 1024 MiB":    {Name: "xl/workbook.xml", UncompressedSize64: 1 << 40},
		"zip bomb":             {Name: "xl/workbook.xml", UncompressedSize64: 1 << 28},
		"not an xlsx workbook": {Name: "data.csv"},
	} {
		var content strings.Builder
		archive := zip.NewWriter(&content)
		if _, err := archive.CreateRaw(&part); err != nil {
			t.Fatal(err)
		}
		if err := archive.Close(); err != nil {
			t.Fatal(err)
		}
		checkRefusal(t, content.String(), Options{}, message)
	}
}
