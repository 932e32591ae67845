package datafile

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// A column is a wanted name and the header's cell that bears it.
type column struct {
	name  string
	index int
	twin  int  // index of a second cell with as good a claim, or 0
	unit  bool // the cell adds a unit to the name

	numeric, label bool // how it is read; it may be both
}

// match finds the wanted names among the cells: first as written, then
// whatever their case and spaces, then without a unit in brackets.
func (h *header) match(want Columns) {
	numeric := slices.Concat(want.Required, want.Optional)
	names := slices.Concat(numeric, want.Labels)
	exact := func(cell string) string { return cell }
	for pass, spell := range []func(string) string{exact, fold, withoutUnit} {
		if !slices.ContainsFunc(names, h.lacks) {
			break
		}
		spelt := make([]string, len(h.cells))
		for i, cell := range h.cells {
			if len(cell) <= maxName {
				spelt[i] = spell(cell)
			}
		}
		for _, name := range names {
			var claims []int
			wanted := name
			if pass > 0 {
				wanted = fold(name) // A unit in it must match: "x (mm)" is not "x (m)".
			}
			for i := range spelt {
				if spelt[i] == wanted && h.lacks(name) && !h.uses(i) {
					claims = append(claims, i)
				}
			}
			claims = append(claims, 0)
			if len(claims) > 1 {
				h.columns = append(h.columns, column{
					name: name, index: claims[0], twin: claims[1], unit: pass == 2,
					numeric: slices.Contains(numeric, name), label: slices.Contains(want.Labels, name),
				})
			}
		}
	}
	for _, name := range want.required() {
		if h.lacks(name) {
			h.missing = append(h.missing, name)
		}
	}
	slices.SortFunc(h.columns, func(a, b column) int { return a.index - b.index })
}

func (h *header) lacks(name string) bool {
	return !slices.ContainsFunc(h.columns, func(col column) bool { return col.name == name })
}

func (h *header) uses(index int) bool {
	return slices.ContainsFunc(h.columns, func(col column) bool { return col.index == index })
}

// fold makes "X 1", "'x1'" and "x₁" the same, and "σ" the same as "sigma".
func fold(cell string) string {
	cell = strings.Map(func(r rune) rune {
		if isSpace(r) {
			return -1
		}
		return r
	}, strings.ToLower(norm.NFKC.String(cell)))
	return strings.ReplaceAll(strings.Trim(cell, "'‘’“”"), "σ", "sigma")
}

// withoutUnit folds "x (m)" and "x [m]" to "x".
func withoutUnit(cell string) string {
	cell = fold(cell)
	if i := strings.IndexAny(cell, "(["); i > 0 && strings.ContainsAny(cell[len(cell)-1:], ")]") {
		return cell[:i]
	}
	return cell
}

// check refuses a header that is ambiguous, and returns notes on one that could be misread.
func (h *header) check(file source, want Columns) (notes []string, err error) {
	at := place{line: h.line}
	for _, col := range h.columns {
		cell := h.cells[col.index]
		switch {
		case col.twin > 0:
			return nil, file.errorf(at, "columns %d (%s) and %d (%s) could both be %s; rename or remove one",
				col.index+1, quote(cell), col.twin+1, quote(h.cells[col.twin]), col.name)
		case col.unit && strings.Contains(cell, "%") && slices.Contains(want.Optional, col.name):
			return nil, file.errorf(at, "%s is in per cent, and units are not converted; give absolute values under the name %s", quote(cell), col.name)
		case col.unit:
			notes = append(notes, file.note(at, "%s was read as %s; units are not converted", quote(cell), col.name))
		}
	}
	for _, name := range want.Optional {
		if nearest, ok := nearestName(name, h.unused()); ok && h.lacks(name) {
			notes = append(notes, file.note(at, "column %s was ignored; if it is meant as %s, rename it", quote(nearest), name))
		}
	}
	switch {
	case h.line == 0:
		notes = append(notes, file.note(at, "there is no header, so the one column was read as %s", h.cells[0]))
	case h.commented && h.sep == ' ' && len(h.unused()) > 0:
		notes = append(notes, file.note(at, "the words of this comment were taken as the names of the columns"))
	}
	return notes, nil
}

func (h *header) unused() []string {
	var cells []string
	for i, cell := range h.cells {
		if cell != "" && !h.uses(i) {
			cells = append(cells, cell)
		}
	}
	return cells
}
