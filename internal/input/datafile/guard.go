package datafile

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// This file holds the checks that keep a row from being dropped, shifted or
// counted by mistake.

// checkTitle refuses data above the header, and counts the lines there that hold numbers.
func (r *tableReader) checkTitle(c cursor) error {
	for ; c.line < r.line; c = c.nextLine() {
		row, _, err := c.split(r.sep, nil)
		if _, isComment := c.comment(); isComment || err != nil {
			continue
		}
		if _, all := r.valuesIn(row); all && r.spans(row) {
			return r.file.errorf(place{line: c.line}, "this looks like data, but it is above the header on line %d; "+
				"move it below, or put # before it", r.line)
		}
		if 2*countNumbers(row) >= max(1, len(filled(row))) {
			r.titled.add(c.line)
		}
	}
	if r.line == 0 || r.body.line == r.line+1 {
		return nil
	}
	return r.checkQuote(c, r.body, 0)
}

// noteComment counts a comment that would be a data row with or without its mark.
func (r *tableReader) noteComment(line, text cursor) {
	for _, c := range []cursor{line, text} {
		if r.fits(cursor{rest: c.text()}) {
			r.commentedOut.add(line.line)
			return
		}
	}
}

// checkRow refuses the row that runs from c to next if its cells may not be
// those that the header names.
func (r *tableReader) checkRow(c, next cursor, row []string) error {
	at := place{line: c.line}
	total := slices.IndexFunc(row, isTotal)
	if len(r.lines) == 0 {
		r.firstWidth, r.hasTotals = len(row), total >= 0
	}
	if total >= 0 && !r.hasTotals {
		return r.file.errorf(at, "%s%s", quote(row[total]), totalsRemedy)
	}
	if !r.spans(row) || r.mayBeShifted(row) {
		return r.ragged(at, row)
	}
	if first := r.columns[0]; row[first.index] == r.cells[first.index] && r.repeatsHeader(row) {
		return r.file.errorf(at, "the header appears again; remove this line, or keep one table in each file")
	}
	if next.line > c.line+1 {
		return r.checkQuote(c, next, 1)
	}
	return nil
}

// repeatsHeader tells a second header from a label or a number that is also its column's name.
func (r *tableReader) repeatsHeader(row []string) bool {
	return slices.Equal(filled(row), filled(r.cells)) || (r.columns[0].numeric && !isValue(row[r.columns[0].index]))
}

// checkQuote refuses a quoted cell that joins the lines from c to next if more
// of them than allowed are rows by themselves, as after two stray quotes.
func (r *tableReader) checkQuote(c, next cursor, allowed int) error {
	for start := c.line; c.line < next.line; c = c.nextLine() {
		row, _, _ := cursor{rest: strings.ReplaceAll(c.text(), `"`, "")}.split(r.sep, nil)
		if _, all := r.valuesIn(row); !all {
			continue
		}
		allowed--
		if allowed < 0 {
			return r.file.errorf(place{line: start}, `a quote (") on this line takes in line %d, which looks like data; close or remove the quote`, c.line)
		}
	}
	return nil
}

// mayBeShifted catches "0,5,2," under "x,y,note": a stray comma pushes only an
// empty cell past the header. Such cells are harmless if every row has them.
func (r *tableReader) mayBeShifted(row []string) bool {
	return r.sep == ',' && len(row) != r.firstWidth && max(len(row), r.firstWidth) > len(r.cells) && !r.uses(len(r.cells)-1)
}

func (r *tableReader) ragged(at place, row []string) error {
	named := filled(r.cells)
	remedy := "put quotes around text that holds " + r.sep.String() + ", and name every column"
	switch {
	case countNumbers(row) == 0:
		remedy = "separate all cells by " + r.sep.String() + ", or put # before the line if it is not data"
	case len(row) < len(named):
		at.column = named[len(row)]
		remedy = "give the row a cell for every column, or remove it"
	case r.spans(row):
		return r.file.errorf(at, "the row has %d cells, but line %d has %d; look for a stray comma in both", len(row), r.lines[0], r.firstWidth)
	case r.sep == ',':
		remedy = "if these are decimal commas, write points or separate the cells by semicolons; if not, " + remedy
	}
	return r.file.errorf(at, "the row has %s, but the header has %d; %s", count(len(row), "cell"), len(named), remedy)
}

const totalsRemedy = " marks a row of totals, which is not an observation; remove the row, or put # before it"

func isTotal(cell string) bool {
	if len(cell) < 3 || len(cell) > 12 || cell[0] < 'A' {
		return false
	}
	cell = strings.TrimSuffix(cell, ":")
	for _, word := range [...]string{"total", "totals", "subtotal", "grand total", "sum", "mean", "average", "summe", "gesamt", "mittelwert", "moyenne", "somme", "totale", "suma"} {
		if len(word) == len(cell) && strings.EqualFold(word, cell) {
			return true
		}
	}
	return false
}

// endsInSums reports whether the last of several rows is the sum of the others in every column.
func (r *tableReader) endsInSums() bool {
	last := len(r.lines) - 1
	found := false
	for _, col := range r.readers {
		if !col.numeric || col.times != nil {
			continue
		}
		sum := 0.0
		for _, x := range col.values[:last] {
			if !math.IsNaN(x) {
				sum += x
			}
		}
		if !(math.Abs(sum-col.values[last]) < 1e-9*math.Abs(sum)) {
			return false
		}
		found = true
	}
	return found && last >= 3
}

// A tally counts lines of one kind, so that a single note covers them all.
type tally struct{ first, count int }

func (t *tally) add(line int) {
	t.count++
	if t.count == 1 {
		t.first = line
	}
}

func (r *tableReader) notes() []string {
	var notes []string
	for _, kind := range []struct {
		tally
		what string
	}{
		{r.titled, "skipped a line with numbers above the header"},
		{r.commentedOut, "skipped a comment that looks like a row of data"},
		{r.gaps, "skipped a blank line, which may be a missing value"},
		{r.sentinels, "a value such as -999 was read as a number; write NA if it marks a missing value"},
	} {
		if kind.count > 1 {
			kind.what += fmt.Sprintf(" (and %d more)", kind.count-1)
		}
		if kind.count > 0 {
			notes = append(notes, r.file.note(place{line: kind.first}, "%s", kind.what))
		}
	}
	if r.endsInSums() {
		notes = append(notes, r.file.note(place{line: r.lines[len(r.lines)-1]},
			"this row is the sum of those above it; remove it if it is not an observation"))
	}
	return notes
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
