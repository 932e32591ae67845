package table

import (
	"fmt"
	"slices"
	"strings"
)

// Room on a page with 6.5 in of text, in characters and lines of \footnotesize.
const (
	pageColumns = 108
	pageLines   = 44
	longestText = 48 // a column of text wraps past this
)

// LaTeX returns a table environment that needs only booktabs and amsmath. Muted
// rows are in italics. A table too wide for the page gets headings of two lines
// and, if that is not enough, is folded into blocks that repeat the first
// column. One too long continues in further environments.
func (t Table) LaTeX() string {
	s := t.write(notation{text: escapeLaTeX, math: latexMath, number: latexNumber,
		raised: func(mark string) string { return `\textsuperscript{` + mark + `}` }})
	specs, blocks, size := t.latexColumns(s.header)

	var pages [][]sheetRow
	for rows := range slices.Chunk(s.rows, max(1, pageLines/max(1, len(blocks))-3)) {
		pages = append(pages, rows)
	}
	if len(pages) == 0 {
		pages = append(pages, nil)
	}
	var b strings.Builder
	for i, rows := range pages {
		if i > 0 {
			b.WriteString("\\clearpage\n")
		}
		b.WriteString("\\begin{table}[htbp]\n\\centering\n")
		if i == 0 && s.caption != "" {
			b.WriteString(`\caption{` + s.caption + "}\n\\smallskip\n")
		}
		b.WriteString(size + "\n")
		for k, columns := range blocks {
			if k > 0 {
				b.WriteString("\\par\\medskip\n")
			}
			writeTabular(&b, specs, columns, s.header, rows)
		}
		if i == len(pages)-1 && len(s.notes) > 0 {
			b.WriteString("\\par\\smallskip\n{\\footnotesize " + strings.Join(s.notes, "\\par\n") + "\\par}\n")
		}
		b.WriteString("\\end{table}\n")
	}
	return b.String()
}

// latexColumns returns each column's specification, the columns of each block,
// and the command that sets the size of type. It may put headings on two lines.
func (t Table) latexColumns(header []string) (specs []string, blocks [][]int, size string) {
	n := plainNotation() // with powers of ten about as wide as they are set
	n.number = func(m numeral) string { return m.join("±±", "××", func(e string) string { return "10" + e }) }
	plain := t.write(n)
	for i, row := range t.Rows {
		for j, c := range row.Cells {
			// A formula on several lines takes that share of its plain form's width.
			if lines := 1 + strings.Count(c.LaTeX, `\\`); lines > 1 {
				plain.rows[i].cells[j] = strings.Repeat(" ", displayWidth(c.Text)/lines)
			}
		}
	}
	widths := plain.widths()
	total := 0
	for _, w := range widths {
		total += w + 2
	}
	if total > pageColumns {
		t.stackHeadings(header, plain)
		widths = plain.widths()
	}
	size = `\small`
	used := 0
	for j := range widths {
		spec := "l"
		if plain.numeric[j] {
			spec = "r"
		} else if widths[j] > longestText && !t.hasMath(j) {
			spec, widths[j] = `p{0.42\linewidth}`, longestText
		}
		specs = append(specs, spec)
		widths[j] += 2
		if j == 0 {
			blocks = [][]int{nil}
		} else if j > 1 && used+widths[j] > pageColumns {
			blocks, used = append(blocks, []int{0}), widths[0]
		}
		blocks[len(blocks)-1] = append(blocks[len(blocks)-1], j)
		if used += widths[j]; used > pageColumns*5/6 {
			size = `\footnotesize\setlength{\tabcolsep}{4pt}`
		}
	}
	return specs, blocks, size
}

// stackHeadings breaks each heading that is wider than its column at the space
// nearest its middle, and leaves its new width in plain.
func (t Table) stackHeadings(header []string, plain sheet) {
	body := sheet{rows: plain.rows, numeric: plain.numeric}.widths()
	for j, c := range t.Header {
		whole := plain.header[j]
		if c != Text(c.Text) || displayWidth(whole) <= body[j] {
			continue
		}
		align := "l"
		if plain.numeric[j] {
			align = "r"
		}
		for i, r := range whole {
			if r != ' ' {
				continue
			}
			upper, lower := whole[:i], whole[i+1:]
			if width := max(displayWidth(upper), displayWidth(lower)); width < displayWidth(plain.header[j]) && width <= longestText {
				plain.header[j] = strings.Repeat(" ", width)
				header[j] = fmt.Sprintf(`\begin{tabular}[b]{@{}%s@{}}%s\\%s\end{tabular}`, align, escapeLaTeX(upper), escapeLaTeX(lower))
			}
		}
	}
}

func (t Table) hasMath(column int) bool {
	return slices.ContainsFunc(t.Rows, func(r Row) bool { return column < len(r.Cells) && r.Cells[column].Kind == mathKind })
}

func writeTabular(b *strings.Builder, specs []string, columns []int, header []string, rows []sheetRow) {
	pick := func(all []string) (some []string) {
		for _, j := range columns {
			some = append(some, all[j])
		}
		return some
	}
	fmt.Fprintf(b, "\\begin{tabular}{%s}\n\\toprule\n", strings.Join(pick(specs), ""))
	if len(header) > 0 {
		b.WriteString(strings.Join(pick(header), " & ") + " \\\\\n\\midrule\n")
	}
	for i, r := range rows {
		if r.rule && i > 0 {
			b.WriteString("\\midrule\n")
		}
		cells := pick(r.cells)
		for j, cell := range cells {
			if r.muted && cell != "" {
				cells[j] = `\textit{` + cell + `}`
			}
		}
		b.WriteString(strings.Join(cells, " & ") + " \\\\\n")
	}
	b.WriteString("\\bottomrule\n\\end{tabular}\n")
}

func latexMath(c Cell) string {
	if c.LaTeX == "" || strings.Contains(c.LaTeX, "$") {
		return c.LaTeX
	}
	return "$" + c.LaTeX + "$"
}

// latexNumber keeps the digits in text mode, where they follow a row into italics.
func latexNumber(n numeral) string {
	s := n.join(`\,$\pm$\,`, `$\times$`, func(e string) string { return `10\textsuperscript{` + e + `}` })
	return strings.NewReplacer("-", "$-$", "∞", `$\infty$`).Replace(s)
}
