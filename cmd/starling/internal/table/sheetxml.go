package table

// This file looks in a sheet's XML for what excelize passes over: a fault in the
// XML, which it takes for the end of the sheet, and formulas with no result.

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// uncalculated stands in a record for a formula whose result was never stored.
const uncalculated = "=…"

// A sheetAudit is what was found in a sheet.
type sheetAudit struct {
	damaged bool
	unknown map[int][]int // by row, the columns of the formulas that have no result
	zeros   map[int][]int // by column, the rows of those whose result is 0
	results map[int]bool  // the columns in which some formula has any other result
}

func (w *workbook) audit(sheet string) *sheetAudit {
	a := &sheetAudit{unknown: map[int][]int{}, zeros: map[int][]int{}, results: map[int]bool{}}
	a.damaged = a.scan(w.decoder(w.sheetPart(sheet))) != nil

	// Libraries that cannot calculate store zeros, and ask the spreadsheet to do it.
	settings, _ := w.file.GetCalcProps() // there may be none
	if len(a.results) == 0 && settings.FullCalcOnLoad != nil && *settings.FullCalcOnLoad {
		for column, rows := range a.zeros {
			for _, row := range rows {
				a.unknown[row] = append(a.unknown[row], column)
			}
		}
		a.zeros = nil
	}
	return a
}

func (a *sheetAudit) scan(decoder *xml.Decoder) error {
	var row, column int
	var element, cellType, result string
	var isFormula bool
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) { // as in a chart's sheet, which has no cells
			return nil
		} else if err != nil {
			return err
		}
		switch t := token.(type) {
		case xml.StartElement:
			switch element = t.Name.Local; element {
			case "row":
				row, column = max(row+1, atoi(attribute(t, "r"))), 0
			case "c":
				named, _, _ := excelize.CellNameToCoordinates(attribute(t, "r")) // it need not have a name
				column, cellType, result, isFormula = max(column+1, named), attribute(t, "t"), "", false
			case "f":
				isFormula = true
			}
		case xml.CharData:
			if element == "v" || element == "t" {
				result += string(t)
			}
		case xml.EndElement:
			element = ""
			if t.Name.Local == "sheetData" {
				return nil
			} else if t.Name.Local == "c" && isFormula {
				a.addFormula(row, column-1, cellType, result)
			}
		}
	}
}

func (a *sheetAudit) addFormula(row, column int, cellType, result string) {
	switch value, err := strconv.ParseFloat(result, 64); {
	case result == "" && cellType != "str":
		a.unknown[row] = append(a.unknown[row], column)
	case err == nil && value == 0:
		a.zeros[column] = append(a.zeros[column], row)
	default:
		a.results[column] = true
	}
}

// mark puts uncalculated in the cells of a row that have no result.
func (a *sheetAudit) mark(row int, cells []string) []string {
	for _, column := range a.unknown[row] {
		if column < len(cells) { // excelize keeps a cell for every formula
			cells[column] = uncalculated
		}
	}
	return cells
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// sheetPart returns the name in the archive of a sheet's XML.
func (w *workbook) sheetPart(sheet string) string {
	var links struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		}
	}
	folder, file := path.Split(w.mainPart)
	_ = w.decoder(folder + "_rels/" + file + ".rels").Decode(&links) // without them, excelize finds no sheet either
	for _, s := range w.file.WorkBook.Sheets.Sheet {
		for _, link := range links.Relationship {
			if s.Name != sheet || link.ID != s.ID {
				continue
			}
			target, absolute := strings.CutPrefix(strings.ReplaceAll(link.Target, `\`, "/"), "/")
			if absolute {
				return path.Clean(target)
			}
			return path.Join(folder, target)
		}
	}
	return ""
}

func (w *workbook) decoder(part string) *xml.Decoder {
	stored, _ := w.file.Pkg.Load(part)
	content, _ := stored.([]byte)
	decoder := xml.NewDecoder(bytes.NewReader(content))
	decoder.CharsetReader = w.file.CharsetReader
	return decoder
}
