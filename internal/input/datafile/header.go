package datafile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/input/suggest"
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
	var found, guess *header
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
		case guess == nil || h.compare(guess) > 0:
			guess = h
		}
	}
	if found != nil {
		return found, nil
	}

	first := start.content()
	if first.done() {
		return nil, file.errorf(place{}, "the file holds no data; it needs a header with %s, then a row for each observation",
			strings.Join(want.Required, ", "))
	}
	if _, ok := parseNumber(trim(first.text()), false); ok && len(want.Required) == 1 {
		name := want.Required[0]
		return &header{sep: '\t', cells: []string{name}, columns: []column{{name: name}}, body: first}, nil
	}
	return nil, missingColumn(file, guess, first, want)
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
		h := &header{line: c.line, commented: commented, sep: sep, cells: cells, body: body}
		if h.match(want); best == nil || h.compare(best) > 0 {
			best = h
		}
	}
	return best
}

// compare orders readings by how much they look like the header.
func (h *header) compare(other *header) int {
	if order := len(other.missing) - len(h.missing); order != 0 {
		return order
	}
	return cmp.Compare(h.likeness(), other.likeness())
}

// replaces chooses between two lines that both name every column, as a title or
// a comment may. A plain line beats an equal comment, and a later an earlier one.
func (h *header) replaces(earlier *header) bool {
	order := h.compare(earlier)
	return order > 0 || (order == 0 && (earlier.commented || !h.commented))
}

// likeness is 0 for a line of data, and otherwise grows with how well the next row suits the line.
func (h *header) likeness() int {
	if countNumbers(h.cells) > 0 && len(h.columns) == 0 {
		return 0
	}
	row, _, err := h.split(h.body.content(), nil)
	switch {
	case err != nil || countNumbers(row) == 0:
		return 1
	case !h.spans(row):
		return 2
	}
	return 3
}

// split is [cursor.split] for a row under this header, less any comment at its end.
func (h *header) split(c cursor, cells []string) ([]string, cursor, error) {
	if text, ok := c.uncommented(); ok {
		// A # that comes too early is part of a cell, as in "run #2".
		if row, _, err := text.split(h.sep, cells); err == nil && len(row) >= len(filled(h.cells)) {
			return row, c.nextLine(), nil
		}
	}
	return c.split(h.sep, cells)
}

// spans reports whether a row has a cell for each name and nothing beyond the header.
func (h *header) spans(row []string) bool {
	return len(row) >= len(filled(h.cells)) && len(filled(row)) <= len(h.cells)
}

// fits reports whether the line at c looks like a data row under this header.
func (h *header) fits(c cursor) bool {
	row, _, err := h.split(c, nil)
	return err == nil && h.spans(row) && h.numbersIn(row) > 0
}

// numbersIn counts the wanted columns in which row has a number.
func (h *header) numbersIn(row []string) int {
	count := 0
	for _, col := range h.columns {
		if col.index < len(row) && isNumber(row[col.index]) {
			count++
		}
	}
	return count
}

func missingColumn(file source, guess *header, first cursor, want Columns) error {
	needed := strings.Join(want.Required, ",")
	if guess == nil || len(guess.missing) == 0 || guess.likeness() == 0 || (guess.commented && len(guess.columns) == 0) {
		return file.errorf(place{line: first.line}, "found no header; put a line that names the columns above the data, such as %s", needed)
	}
	var found []string
	for _, cell := range guess.cells {
		if cell != "" && len(found) < 20 {
			found = append(found, quote(cell))
		}
	}
	name := guess.missing[0]
	remedy := "the header must name " + strings.Join(want.Required, ", ")
	if nearest, ok := nearestName(name, guess.unused()); ok {
		remedy = fmt.Sprintf("if %s is meant, rename it to %s", quote(nearest), name)
	}
	return file.errorf(place{line: guess.line}, "no column is named %q; found %s; %s", name, strings.Join(found, ", "), remedy)
}

// nearestName returns the cell that looks most like name: a misspelling of it,
// or a longer form such as y_obs or x1.
func nearestName(name string, cells []string) (string, bool) {
	if nearest, ok := suggest.Nearest(name, cells); ok {
		return nearest, true
	}
	for _, cell := range cells {
		words := strings.FieldsFunc(strings.ToLower(cell), func(r rune) bool { return strings.ContainsRune(" _-./([", r) })
		if slices.Contains(words, strings.ToLower(name)) {
			return cell, true
		}
	}
	return "", false
}
