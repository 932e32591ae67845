package datafile

import (
	"cmp"
	"slices"
)

// compare orders readings by how much they look like the header.
func (h *header) compare(other *header) int {
	if order := len(other.missing) - len(h.missing); order != 0 {
		return order
	}
	likeness := h.likeness()
	if order := cmp.Compare(likeness, other.likeness()); order != 0 {
		return order
	}
	// With no required name to go by, "x,y" above "0,5" is two columns rather than one.
	if likeness == suitsNextRow && h.line == other.line && (len(h.missing) > 0 || len(h.columns)+len(other.columns) == 0) {
		return cmp.Compare(min(len(h.cells), 2), min(len(other.cells), 2))
	}
	return 0
}

// replaces chooses between two lines that both name every column, as a title or
// a comment may. A plain line beats an equal comment, and a later an earlier one.
func (h *header) replaces(earlier *header) bool {
	order := h.compare(earlier)
	return order > 0 || (order == 0 && (earlier.commented || !h.commented))
}

// A likeness says how much a line looks like a header.
type likeness int

const (
	isData likeness = iota
	aboveText
	aboveValues
	suitsNextRow
)

func (h *header) likeness() likeness {
	row, _, err := h.split(h.skipUnits(h.body).content(), nil)
	// Responses side by side may be named by numbers, as in "time,10,20".
	namesFirst := len(row) > 0 && len(h.cells) > 0 && h.spans(row) && isValue(row[0]) && !isValue(h.cells[0]) && !isMissing(h.cells[0])
	switch {
	case slices.ContainsFunc(h.cells, isValue) && len(h.columns) == 0 && !namesFirst:
		return isData
	case err != nil || !slices.ContainsFunc(row, func(cell string) bool { return isValue(cell) || (cell != "" && isMissing(cell)) }):
		return aboveText
	case !h.spans(row):
		return aboveValues
	}
	return suitsNextRow
}
