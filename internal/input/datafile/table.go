package datafile

import (
	"fmt"
	"regexp"
	"strings"
)

// A tableReader reads the rows below a header.
type tableReader struct {
	*header
	file    source
	numbers numberReader
	values  [][]float64 // for each wanted column
	lines   []int
	row     []string // storage for the cells of a row

	rowNames   bool // each row starts with a name that the header has no cell for
	firstWidth int  // cells in the first row
	hasTotals  bool // the first row has a word such as "mean", so it is a category

	titled, commentedOut, gaps tally
}

func parseTable(file source, text string, want Columns) (*Data, error) {
	start, separators := begin(text)
	h, err := findHeader(file, start, separators, want)
	if err != nil {
		return nil, err
	}
	notes, err := h.check(file, want)
	if err != nil {
		return nil, err
	}
	r := tableReader{header: h, file: file, values: make([][]float64, len(h.columns))}
	r.numbers = numberReader{file: file, sep: h.sep, separated: len(h.cells) > 1}
	if err := r.checkTitle(start); err != nil {
		return nil, err
	}
	if err := r.readRows(); err != nil {
		return nil, err
	}
	if len(r.lines) == 0 {
		return nil, file.errorf(place{line: h.line}, "there are no rows below the header; add one for each observation")
	}
	assumed, err := r.numbers.finish()
	if err != nil {
		return nil, err
	}
	data := &Data{file: file, lines: r.lines, columns: map[string][]float64{}}
	data.Notes = append(append(notes, assumed...), r.notes()...)
	for i, col := range h.columns {
		data.columns[col.name] = r.values[i]
	}
	return data, nil
}

func (r *tableReader) readRows() error {
	c := r.skipUnits(r.body)
	r.rowNames = r.hasRowNames(c.content())
	gap := 0 // the first blank line since the last row
	for !c.done() {
		if text, isComment := c.comment(); isComment {
			r.noteComment(c, text)
			c = c.nextLine()
			continue
		}
		row, next, err := r.split(c, r.row)
		if r.row = row; r.rowNames && len(row) > 0 {
			row = row[1:]
		}
		switch {
		case c.blank(), err == nil && len(filled(row)) == 0 && len(r.cells) > 1:
			if gap == 0 {
				gap = c.line
			}
		case err != nil:
			return r.file.errorf(place{line: c.line}, "%w", err)
		default:
			// In a single column, an empty cell and a blank line look the same.
			if gap > 0 && len(r.lines) > 0 && len(filled(r.cells)) == 1 {
				r.gaps.add(gap)
			}
			gap = 0
			if err := r.checkRow(c, next, row); err != nil {
				return err
			}
			if err := r.add(c.line, row); err != nil {
				return err
			}
		}
		c = next
	}
	return nil
}

func (r *tableReader) add(line int, row []string) error {
	if len(r.lines) == maxRows {
		return r.file.errorf(place{line: line}, "the file has more than the limit of %d rows; thin or average the data", maxRows)
	}
	for i, col := range r.columns {
		x, err := r.numbers.read(row[col.index], place{line, col.name})
		if err != nil && len(r.lines) == 0 && r.line > 0 && countNumbers(row) == 0 && len(filled(row)) > 0 {
			return fmt.Errorf("%w (if the row holds units, put # before it)", err)
		}
		if err != nil {
			return err
		}
		r.values[i] = append(r.values[i], x)
	}
	r.lines = append(r.lines, line)
	return nil
}

var (
	ruleLine = regexp.MustCompile(`^[-=+:| \t]*(---|===)[-=+:| \t]*$`)
	unitCell = regexp.MustCompile(`^(\(.*[\pL%°].*\)|\[.*[\pL%°].*\]|[(\[][-1][)\]])$`)
	rowName  = regexp.MustCompile(`^"\d+"[ \t]`)
)

// skipUnits skips what may lie between the header and the data: a rule of
// dashes, or a row of units in brackets.
func (r *tableReader) skipUnits(c cursor) cursor {
	for ; r.line > 0; c = c.nextLine() {
		row, _, err := c.split(r.sep, nil)
		units := err == nil && r.spans(row)
		for _, col := range r.columns {
			units = units && unitCell.MatchString(row[col.index])
		}
		if !units && !ruleLine.MatchString(c.text()) {
			break
		}
	}
	return c
}

// hasRowNames recognizes R's write.table, which quotes each row's number and
// gives it no name in the header.
func (r *tableReader) hasRowNames(first cursor) bool {
	row, _, err := first.split(r.sep, nil)
	line := first.text()
	return err == nil && len(filled(row)) == len(r.cells)+1 && rowName.MatchString(line) && strings.Count(line, `"`) < 2*len(row)
}
