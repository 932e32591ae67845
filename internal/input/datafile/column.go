package datafile

import (
	"math"
	"slices"
	"strings"
)

// A columnReader collects one wanted column.
type columnReader struct {
	column
	values []float64 // NaN where a number is missing, or a time is still to be converted
	labels labelReader
	times  []moment // of the rows that have one, if the column holds times

	firstCell string // the first that is not missing, which decides between numbers and times
	firstLine int
}

func (r *tableReader) readCell(col *columnReader, cell string, at place) error {
	if col.label {
		switch {
		case !isMissingLabel(cell):
			col.labels.add(cleanLabel(cell))
		case r.allowMissing:
			col.labels.add("")
		default:
			return r.file.errorf(at, "the label is missing; fill it in, or remove the row")
		}
	}
	if !col.numeric {
		return nil
	}
	x, err := r.readValue(col, cell, at)
	col.values = append(col.values, x)
	return err
}

func (r *tableReader) readValue(col *columnReader, cell string, at place) (float64, error) {
	if r.allowMissing && isMissing(cell) {
		return math.NaN(), nil
	}
	first := col.firstLine == 0
	if first {
		col.firstCell, col.firstLine = cell, at.line
	}
	if first || col.times != nil {
		if m, ok := parseMoment(cell); ok {
			m.row = len(col.values)
			col.times = append(col.times, m)
			return math.NaN(), nil
		}
	}
	x, err := r.numbers.read(cell, at)
	if (err == nil) == (col.times != nil) && isValue(cell) && isNumber(cell) != isNumber(col.firstCell) {
		return 0, r.file.errorf(at, "%s and %s (line %d) mix numbers with dates or times; use one of them throughout the column",
			quote(cell), quote(col.firstCell), col.firstLine)
	}
	if x <= -999 && slices.Contains([]float64{-999, -999.9, -999.99, -9999, -99999}, x) {
		r.sentinels.add(at.line)
	}
	return x, err
}

// isValue reports whether a cell holds a number, a date or a time.
func isValue(cell string) bool {
	if isNumber(cell) {
		return true
	}
	_, ok := parseMoment(cell)
	return ok
}

// isMissing knows how people, R, pandas, MATLAB, SAS, databases and spreadsheets
// mark the lack of a number.
func isMissing(cell string) bool {
	if last := len(cell) - 1; last >= 0 && cell[last] >= '0' && cell[last] <= '9' {
		return false
	}
	switch strings.ToLower(strings.TrimLeft(cell, "+-−–—")) {
	case "", ".", "?", "na", "n/a", "n.a.", "n.a", "<na>", "nan", "nan(ind)", "nat", "null", "none", "nil", "missing", "<missing>", `\n`:
		return true
	}
	return spreadsheetError.MatchString(cell)
}

// isMissingLabel is stricter, since "none", "-" and "Na" are good labels.
func isMissingLabel(cell string) bool {
	switch cell {
	case "", "NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NaT", "NULL", "<missing>", "<undefined>", `\N`:
		return true
	}
	return cell[0] == '#' && spreadsheetError.MatchString(cell)
}
