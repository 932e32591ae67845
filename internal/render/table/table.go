// Package table typesets one description of a table as CSV, Markdown, LaTeX,
// HTML and terminal text, and streams large CSV files. Text stays text in every
// format; only the LaTeX of a [Math] cell is trusted.
package table

import (
	"slices"
	"strings"
	"unicode"
)

// Table is a captioned table. Short rows are padded with empty cells. It
// survives a round trip through encoding/json.
type Table struct {
	Caption string
	Header  []Cell
	Rows    []Row
	Notes   []string
}

// Row is one row of a table's body.
type Row struct {
	Cells []Cell
	Rule  bool `json:",omitempty"` // a rule above it
	Muted bool `json:",omitempty"` // set apart from our results, as a published comparison is
}

// squared returns a copy of t in which the header, if any, and all rows are
// equally long, and that length.
func (t Table) squared() (Table, int) {
	columns := len(t.Header)
	for _, r := range t.Rows {
		columns = max(columns, len(r.Cells))
	}
	pad := func(cells []Cell) []Cell { return slices.Concat(cells, make([]Cell, columns-len(cells))) }
	if len(t.Header) > 0 {
		t.Header = pad(t.Header)
	}
	t.Rows = slices.Clone(t.Rows)
	for i, r := range t.Rows {
		t.Rows[i].Cells = pad(r.Cells)
	}
	return t, columns
}

// notation is how one format writes the parts of a cell.
type notation struct {
	text   func(string) string // escapes
	math   func(Cell) string   // nil shows the plain form as text
	number func(numeral) string
	raised func(string) string // a star, or the letter of a note
}

// sheet is a table with every string written in one notation.
type sheet struct {
	caption string
	header  []string
	rows    []sheetRow
	notes   []string
	numeric []bool // for each column: align it to the right
}

type sheetRow struct {
	cells       []string
	rule, muted bool
}

// write puts t into a notation. The reasons of undefined cells become lettered notes.
func (t Table) write(n notation) sheet {
	t, columns := t.squared()
	text := func(s string) string { return n.text(oneLine(s)) }
	s := sheet{caption: text(t.Caption), numeric: make([]bool, columns)}
	var reasons []string
	cells := func(row []Cell) (out []string) {
		for _, c := range row {
			var shown string
			switch {
			case c.Kind == undefinedKind:
				shown = undefined
				if c.Text != "" {
					if !slices.Contains(reasons, c.Text) {
						reasons = append(reasons, c.Text)
					}
					shown += n.raised(letter(slices.Index(reasons, c.Text)))
				}
			case c.numeric():
				shown = n.number(c.numeral())
			case c.Kind == mathKind && n.math != nil:
				shown = n.math(c)
			default:
				shown = text(c.Text)
			}
			if c.Star {
				shown += n.raised("*")
			}
			out = append(out, shown)
		}
		return out
	}

	s.header = cells(t.Header)
	votes := make([]int, columns)
	for _, r := range t.Rows {
		s.rows = append(s.rows, sheetRow{cells(r.Cells), r.Rule, r.Muted})
		for j, c := range r.Cells {
			if c.numeric() {
				votes[j] += 2
			} else if c.Text != "" {
				votes[j]--
			}
			s.numeric[j] = votes[j] > 0
		}
	}
	for _, note := range t.Notes {
		s.notes = append(s.notes, text(note))
	}
	for i, reason := range reasons {
		s.notes = append(s.notes, n.raised(letter(i))+" "+text(reason))
	}
	return s
}

// letter counts a, b, ..., z, aa, ab, ...
func letter(i int) string {
	if i < 26 {
		return string(rune('a' + i))
	}
	return letter(i/26-1) + letter(i%26)
}

// oneLine makes s safe to show: line breaks and tabs become spaces, and other
// control characters, those that reorder text among them, become U+FFFD.
func oneLine(s string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r):
			return unicode.ReplacementChar
		}
		return r
	}, s))
}
