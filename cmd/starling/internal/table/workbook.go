package table

import (
	"archive/zip"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// A workbook that unpacks to more than smallWorkbook bytes may be at most
// maxInflation times its packed size. Real ones stay under about 20.
const (
	smallWorkbook = 32 << 20
	maxInflation  = 200
)

var errDamaged = errors.New("the workbook is damaged: save it again as xlsx or CSV")

// A workbook yields the records of its sheets, and keeps the first error in doing so.
type workbook struct {
	file     *excelize.File
	mainPart string // the name in the archive of workbook.xml
	err      error
}

func readWorkbook(content string, want request, o settings) (t *Table, err error) {
	mainPart, err := checkArchive(content)
	if err != nil {
		return nil, err
	}
	defer func() {
		// excelize trusts some of the indices in a file.
		if recover() != nil {
			t, err = nil, errDamaged
		}
	}()
	// With equal limits, nothing is unpacked to disk.
	file, err := excelize.OpenReader(strings.NewReader(content), excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	if err != nil {
		return nil, errDamaged
	}
	defer func() { _ = file.Close() }() // it was only read

	w := &workbook{file: file, mainPart: mainPart}
	t, err = w.read(want, o)
	if w.err != nil {
		return nil, w.err
	}
	return t, err
}

// checkArchive goes by the declared sizes, which archive/zip enforces.
func checkArchive(content string) (mainPart string, err error) {
	archive, err := zip.NewReader(strings.NewReader(content), int64(len(content)))
	if err != nil {
		return "", errDamaged
	}
	var size uint64
	for _, part := range archive.File {
		size += min(part.UncompressedSize64, maxUnpacked+1)
		if strings.HasSuffix(part.Name, "workbook.xml") {
			mainPart = strings.ReplaceAll(part.Name, `\`, "/")
		}
	}
	switch {
	case size > maxUnpacked:
		return "", fmt.Errorf("the workbook unpacks to more than the limit of %d MiB: save the sheet as CSV", maxUnpacked>>20)
	case size > smallWorkbook && size > maxInflation*uint64(len(content)):
		return "", fmt.Errorf("the workbook unpacks to more than %d times its size, like a zip bomb: save the sheet as CSV", maxInflation)
	case mainPart == "":
		return "", errors.New("the file is a zip archive, but not an xlsx workbook: unpack it, or save it as xlsx or CSV")
	}
	return mainPart, checkMemory(len(content), bytesPerUnpackedByte*int(size))
}

func (w *workbook) read(want request, o settings) (*Table, error) {
	sheets, err := w.sheets(o.Sheet)
	if err != nil {
		return nil, err
	}
	var views []view
	audits := map[string]*sheetAudit{}
	for _, sheet := range sheets {
		audits[sheet] = w.audit(sheet)
		v := newView(grid, sheet, w.records(sheet, audits[sheet]), o)
		if l := v.findHeader(want); l != nil && l.fits {
			views = []view{v}
			break
		}
		views = append(views, v)
	}
	l, err := locate(views, want, o)
	for _, v := range views {
		if audits[v.sheet].damaged && (err != nil || v.sheet == l.sheet) {
			return nil, fmt.Errorf("the sheet %s is damaged, with malformed XML: save it again as xlsx or CSV", quote(v.sheet))
		}
	}
	if err != nil {
		return nil, err
	}

	if len(sheets) > 1 {
		l.notes = slices.Insert(l.notes, 0, fmt.Sprintf("the sheet %s was read: --sheet names another", quote(l.sheet)))
	}
	for _, b := range l.bindings {
		if a := audits[l.sheet]; len(a.zeros[b.index]) > 1 && !a.results[b.index] {
			l.notes = append(l.notes, fmt.Sprintf("every formula for %s gives 0: recalculate the workbook if that is wrong", b.name))
		}
	}
	return newCollector(l, o, 0).collect(l.all)
}

// sheets returns the chosen sheet, or else all of them with the hidden ones last.
func (w *workbook) sheets(chosen string) ([]string, error) {
	var visible, hidden, quoted []string
	for _, sheet := range w.file.GetSheetList() {
		if strings.EqualFold(sheet, chosen) {
			return []string{sheet}, nil
		}
		if shown, _ := w.file.GetSheetVisible(sheet); shown {
			visible = append(visible, sheet)
		} else {
			hidden = append(hidden, sheet)
		}
		quoted = append(quoted, quote(sheet))
	}
	if chosen != "" {
		return nil, fmt.Errorf("the workbook has no sheet %q: give --sheet one of %s", chosen, strings.Join(quoted, ", "))
	}
	return append(visible, hidden...), nil
}

// records yields the values as stored, not as rounded for display.
func (w *workbook) records(sheet string, audit *sheetAudit) records {
	return func(yield func(record) bool) {
		rows, err := w.file.Rows(sheet)
		if err != nil {
			w.err = errDamaged
			return
		}
		for line, total, wanted := 1, 0, true; wanted && w.err == nil && rows.Next(); line++ {
			cells, err := rows.Columns(excelize.Options{RawCellValue: true})
			total += len(cells)
			cells = tidy(audit.mark(line, cells))
			switch {
			case total > maxSheetCells:
				w.err = fmt.Errorf("the sheet %s spans more than the limit of %d cells: keep fewer rows or columns", quote(sheet), maxSheetCells)
			case err != nil:
				w.err = errDamaged
			case len(cells) > 0:
				wanted = yield(record{line: line, cells: cells})
			}
		}
		if rows.Close() != nil {
			w.err = errDamaged
		}
	}
}
