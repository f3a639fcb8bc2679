package table

import (
	"archive/zip"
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
