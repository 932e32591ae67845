package table

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

func plainNotation() notation {
	return notation{
		text:   func(s string) string { return s },
		number: func(n numeral) string { return n.join(" ± ", "", func(e string) string { return "e" + e }) },
		raised: func(mark string) string {
			if mark == "*" {
				return mark
			}
			return "[" + mark + "]"
		},
	}
}

// Plain returns the table aligned for a terminal.
func (t Table) Plain() string {
	s := t.write(plainNotation())
	widths := s.widths()
	rule := make([]string, len(widths))
	for j, w := range widths {
		rule[j] = strings.Repeat("-", w)
	}
	var b strings.Builder
	line := func(cells []string) {
		b.WriteString(strings.TrimRight(strings.Join(s.padded(cells, widths), "  "), " ") + "\n")
	}
	if s.caption != "" {
		b.WriteString(s.caption + "\n")
	}
	if len(s.header) > 0 {
		line(s.header)
		line(rule)
	}
	for i, r := range s.rows {
		if r.rule && i > 0 {
			line(rule)
		}
		line(r.cells)
	}
	for _, note := range s.notes {
		b.WriteString(note + "\n")
	}
	return b.String()
}

// widths returns the width of each column in a terminal.
func (s sheet) widths() []int {
	widths := make([]int, len(s.numeric))
	for _, r := range append([]sheetRow{{cells: s.header}}, s.rows...) {
		for j, cell := range r.cells {
			widths[j] = max(widths[j], displayWidth(cell))
		}
	}
	return widths
}

func (s sheet) padded(cells []string, widths []int) []string {
	out := make([]string, len(cells))
	for j, cell := range cells {
		if pad := strings.Repeat(" ", widths[j]-displayWidth(cell)); s.numeric[j] {
			out[j] = pad + cell
		} else {
			out[j] = cell + pad
		}
	}
	return out
}

// displayWidth counts a terminal's columns: none for an accent, two for an ideograph.
func displayWidth(s string) int {
	columns := 0
	for _, r := range s {
		switch k := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case k == width.EastAsianWide || k == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}
