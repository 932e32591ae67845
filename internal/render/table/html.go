package table

import (
	"fmt"
	"html"
	"strings"
)

// HTML returns a figure element of class "table". For a style sheet, the table
// is within a div of class "scroll", cells of numeric columns are of class
// "number", rows may be "rule" and "muted", and notes are paragraphs of class "note".
func (t Table) HTML() string {
	raised := func(s string) string { return "<sup>" + s + "</sup>" }
	s := t.write(notation{
		text: html.EscapeString,
		number: func(n numeral) string {
			return minus(n.join(" ± ", "×", func(e string) string { return "10" + raised(e) }))
		},
		raised: raised,
	})

	var b strings.Builder
	row := func(tag string, r sheetRow) {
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
			if s.numeric[j] {
				fmt.Fprintf(&b, `<%s class="number">%s</%[1]s>`, tag, cell)
			} else {
				fmt.Fprintf(&b, "<%s>%s</%[1]s>", tag, cell)
			}
		}
		b.WriteString("</tr>\n")
	}

	b.WriteString("<figure class=\"table\">\n")
	if s.caption != "" {
		b.WriteString("<figcaption>" + s.caption + "</figcaption>\n")
	}
	b.WriteString("<div class=\"scroll\" tabindex=\"0\"><table>\n")
	if len(s.header) > 0 {
		b.WriteString("<thead>")
		row("th", sheetRow{cells: s.header})
		b.WriteString("</thead>")
	}
	b.WriteString("<tbody>\n")
	for _, r := range s.rows {
		row("td", r)
	}
	b.WriteString("</tbody></table></div>\n")
	for _, note := range s.notes {
		b.WriteString(`<p class="note">` + note + "</p>\n")
	}
	b.WriteString("</figure>\n")
	return b.String()
}
