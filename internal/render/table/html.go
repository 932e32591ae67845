package table

import (
	"fmt"
	"html"
	"slices"
	"strings"
)

// HTML returns a figure element of class "table". For a style sheet, the table
// is within a div of class "scroll", cells of numeric columns are of class
// "number", rows may be "rule" and "muted", and notes are paragraphs of class "note".
// A table whose rows stand alone is of class "sortable", and its numbers have their
// unrounded value in the attribute data-value.
func (t Table) HTML() string {
	raised := func(s string) string { return "<sup>" + s + "</sup>" }
	s := t.write(notation{
		text: html.EscapeString,
		number: func(n numeral) string {
			return minus(n.join(" ±\u00a0", "×", func(e string) string { return "10" + raised(e) }))
		},
		raised: raised,
	})

	const leastSorted = 6 // rows
	sortable := len(t.Header) > 0 && len(t.Rows) >= leastSorted && !slices.ContainsFunc(t.Rows, func(r Row) bool { return r.Rule || r.Muted })
	// A heading such as parameters.tau.sd may break, so that it does not widen its column.
	breakable := strings.NewReplacer("_", "_<wbr/>", ".", ".<wbr/>")
	for j, heading := range s.header {
		if j < len(t.Header) && !t.Header[j].numeric() {
			s.header[j] = breakable.Replace(heading)
		}
	}

	var b strings.Builder
	row := func(tag string, r sheetRow, cells []Cell) {
		var classes []string
		if r.rule {
			classes = append(classes, "rule")
		}
		if r.muted {
			classes = append(classes, "muted")
		}
		if len(classes) > 0 {
			fmt.Fprintf(&b, `<tr class="%s">`, strings.Join(classes, " "))
		} else {
			b.WriteString("<tr>")
		}
		for j, cell := range r.cells {
			b.WriteString("<" + tag)
			if s.numeric[j] {
				b.WriteString(` class="number"`)
			}
			if sortable && j < len(cells) && cells[j].numeric() && cells[j].Kind != undefinedKind {
				fmt.Fprintf(&b, ` data-value="%s"`, strings.Replace(fmt.Sprint(float64(cells[j].Value)), "Inf", "Infinity", 1))
			}
			b.WriteString(">" + cell + "</" + tag + ">")
		}
		b.WriteString("</tr>\n")
	}

	b.WriteString("<figure class=\"table\">\n")
	if s.caption != "" {
		b.WriteString("<figcaption>" + s.caption + "</figcaption>\n")
	}
	b.WriteString(`<div class="scroll" tabindex="0"><table`)
	if sortable {
		b.WriteString(` class="sortable"`)
	}
	b.WriteString(">\n")
	if len(s.header) > 0 {
		b.WriteString("<thead>")
		row("th", sheetRow{cells: s.header}, nil)
		b.WriteString("</thead>")
	}
	b.WriteString("<tbody>\n")
	for i, r := range s.rows {
		row("td", r, t.Rows[i].Cells)
	}
	b.WriteString("</tbody></table></div>\n")
	for _, note := range s.notes {
		b.WriteString(`<p class="note">` + note + "</p>\n")
	}
	b.WriteString("</figure>\n")
	return b.String()
}
