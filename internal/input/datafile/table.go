package datafile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A tableReader reads the rows below a header.
type tableReader struct {
	*header
	file         source
	numbers      numberReader
	readers      []columnReader // for each wanted column
	allowMissing bool
	lines        []int
	row          []string // storage for the cells of a row

	rowNames   bool // each row starts with a name that the header has no cell for
	firstWidth int  // cells in the first row
	hasTotals  bool // the first row has a word such as "mean", so it is a category

	titled, commentedOut, gaps, sentinels tally
}

func parseTable(file source, text string, want Columns) (*Data, error) {
	for _, name := range slices.Concat(want.required(), want.Optional) {
		if fold(name) == "" || len(name) > maxName {
			return nil, file.errorf(place{}, "%s cannot name a column; use a name of 1 to %d letters", quote(name), maxName)
		}
	}
	start, separators := begin(text)
	h, err := findHeader(file, start, separators, want)
	if err != nil {
		return nil, err
	}
	notes, err := h.check(file, want)
	if err != nil {
		return nil, err
	}
	r := tableReader{header: h, file: file, allowMissing: want.AllowMissing}
	for _, col := range h.columns {
		r.readers = append(r.readers, columnReader{column: col})
	}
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
	data := &Data{Names: h.names(), file: file, lines: r.lines, columns: map[string][]float64{}, labels: map[string]Labels{}}
	data.Notes = slices.Concat(notes, assumed, r.notes())
	if err := data.addTimes(r.readers, want.TimeUnit); err != nil {
		return nil, err
	}
	for _, col := range r.readers {
		if col.numeric {
			data.columns[col.name] = col.values
		}
		if col.label {
			data.labels[col.name] = col.labels.Labels
			data.Notes = append(data.Notes, data.lookalikes(col.name)...)
		}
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
		r.row = row
		if r.rowNames && len(row) > 0 {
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
	for i := range r.readers {
		col := &r.readers[i]
		err := r.readCell(col, row[col.index], place{line, col.name})
		if err != nil && len(r.lines) == 0 && r.line > 0 && !slices.ContainsFunc(row, isValue) && len(filled(row)) > 0 {
			return fmt.Errorf("%w (if the row holds units, put # before it)", err)
		}
		if err != nil && len(r.lines) == 0 && isWord(row[col.index]) && slices.ContainsFunc(row, isValue) {
			return r.file.errorf(place{line, col.name}, "%s is text, but the column is used as numbers; correct it, or use the column as labels, as in %s == '%.40s'",
				quote(row[col.index]), Spell(col.name), cleanLabel(row[col.index]))
		}
		if err != nil {
			return err
		}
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
func (h *header) skipUnits(c cursor) cursor {
	const maxUnitLines = 4 // two rows of units between two rules
	isUnit := unitCell.MatchString
	for last := c.line + maxUnitLines; h.line > 0 && c.line < last; c = c.nextLine() {
		row, _, err := c.split(h.sep, nil)
		units := err == nil && h.spans(row) && slices.ContainsFunc(row, isUnit) && !slices.ContainsFunc(row, isValue)
		for _, col := range h.columns {
			units = units && (isUnit(row[col.index]) || row[col.index] == "")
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
