package datafile

import (
	"regexp"
	"strings"
)

// A header is one reading of a line as the names of the columns.
type header struct {
	line      int // 0 if the file has no header
	commented bool
	sep       separator
	cells     []string
	columns   []column // the wanted ones that it has
	missing   []string // the required ones that it lacks
	body      cursor
}

// findHeader returns the line above the data that names every required column.
// It may be a comment, since NumPy writes "# x y".
func findHeader(file source, start cursor, separators []separator, want Columns) (*header, error) {
	found, guess := searchHeader(start, separators, want)
	if found != nil {
		return found, nil
	}
	first, required := start.content(), want.required()
	if first.done() {
		return nil, file.errorf(place{}, "the file holds no data; it needs a header with %s, then a row for each observation", List(required))
	}
	if _, ok := parseNumber(trim(first.text()), false); ok && len(required) == 1 {
		h := &header{sep: '\t', cells: required, body: first}
		h.match(want)
		return h, nil
	}
	if !guess.plausible() || len(guess.missing) == 0 {
		return nil, file.errorf(place{line: first.line},
			"found no header; put a line that names the columns above the data, such as %s", strings.Join(required, ","))
	}
	err := &NoColumnError{Name: guess.missing[0], Names: guess.names()}
	err.nearest, _ = nearestName(err.Name, guess.unused())
	return nil, file.errorf(place{line: guess.line}, "%w", err)
}

// searchHeader returns the best line that names every required column, and the
// best that does not. Either may be nil.
func searchHeader(start cursor, separators []separator, want Columns) (found, guess *header) {
	for c := start; !c.done() && c.line <= maxTitle; c = c.nextLine() {
		if c.blank() {
			continue
		}
		if _, isComment := c.comment(); found != nil && !isComment && found.fits(c) {
			break
		}
		switch h := bestReading(c, separators, want); {
		case h == nil:
		case len(h.missing) == 0 && len(h.columns) > 0:
			if found == nil || h.replaces(found) {
				found = h
			}
		case guess == nil || h.compare(guess) > 0, guess.commented && guess.body.content().line >= h.line && h.replaces(guess):
			guess = h
		}
	}
	return found, guess
}

// plausible reports whether a line that lacks a wanted name is a header all the same.
func (h *header) plausible() bool {
	return h != nil && h.likeness() > 0 && (!h.commented || len(h.columns) > 0 || h.likeness() == suitsNextRow)
}

// bestReading tries each separator on the line at c. It returns nil if the line cannot be split.
func bestReading(c cursor, separators []separator, want Columns) *header {
	text, commented := c.comment()
	if bare, ok := text.uncommented(); ok && trim(bare.rest) != "" {
		// "x,y # metres" ends in a comment, but "run #,x,y" does not.
		h := bestReading(cursor{bare.rest, c.line}, separators, want)
		if h != nil && len(h.missing) == 0 {
			if h.body, h.commented = c.nextLine(), commented; h.fits(h.body.content()) {
				return h
			}
		}
	}
	var best *header
	for _, sep := range separators {
		cells, body, err := text.split(sep, nil)
		if err != nil {
			continue
		}
		readings := [][]string{cells}
		if sep == ' ' {
			readings = append(readings, attachUnits(cells), wideGap.Split(trim(text.text()), maxCells))
		}
		for _, cells := range readings {
			h := &header{line: c.line, commented: commented, sep: sep, cells: cells, body: body}
			h.match(want)
			if best == nil || h.compare(best) > 0 {
				best = h
			}
		}
	}
	return best
}

// wideGap separates names that hold single spaces, in a table of aligned columns.
var wideGap = regexp.MustCompile(`[ \t]{2,}|\t`)

// attachUnits joins words in brackets to the name before them, as in "T (deg C)".
func attachUnits(words []string) []string {
	var names []string
	open := false
	for _, word := range words {
		if len(names) > 0 && (open || strings.IndexAny(word, "([") == 0) {
			names[len(names)-1] += " " + word
		} else {
			names = append(names, word)
		}
		if i := strings.LastIndexAny(word, "()[]"); i >= 0 {
			open = word[i] == '(' || word[i] == '['
		}
	}
	return names
}

// split is [cursor.split] for a row under this header, less any comment at its end.
func (h *header) split(c cursor, cells []string) ([]string, cursor, error) {
	if text, ok := c.uncommented(); ok && !h.endsInLabel() {
		// A # that comes too early is part of a cell, as in "run #2".
		if row, _, err := text.split(h.sep, cells); err == nil && len(row) >= len(filled(h.cells)) {
			return row, c.nextLine(), nil
		}
	}
	return c.split(h.sep, cells)
}

// endsInLabel reports whether the last cell of a row is a label, of which a # may be part.
func (h *header) endsInLabel() bool {
	n := len(h.columns)
	return n > 0 && h.sep != ' ' && h.columns[n-1].label && h.columns[n-1].index == len(filled(h.cells))-1
}

// spans reports whether a row has a cell for each name and nothing beyond the header.
func (h *header) spans(row []string) bool {
	return len(row) >= len(filled(h.cells)) && len(filled(row)) <= len(h.cells)
}

// fits reports whether the line at c looks like a data row under this header.
func (h *header) fits(c cursor) bool {
	row, _, err := h.split(c, nil)
	if err != nil || !h.spans(row) {
		return false
	}
	values, _ := h.valuesIn(row)
	return values > 0
}

// valuesIn counts the wanted numeric columns in which row has a number or a time,
// and reports whether that is all of them.
func (h *header) valuesIn(row []string) (count int, all bool) {
	all = true
	for _, col := range h.columns {
		switch {
		case !col.numeric:
		case col.index < len(row) && isValue(row[col.index]):
			count++
		default:
			all = false
		}
	}
	return count, all && count > 0
}
