package report

import (
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/render/table"
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// A Sampler is what a table says of a kind.
type Sampler struct {
	Label string        `json:"label"`
	Map   draw.Equation `json:"map"`
}

// samplers gives each sampler's transport map beside its results on each problem.
func (l *layout) samplers(points []*summary.Point, kinds []Sampler) {
	l.Series = "sampler.kind"
	keys := l.keys(points)
	l.table.Header = []table.Cell{table.Text("Sampler"), table.Text("Map from the Gaussian draw ξ to v"), heading(keys)}
	for _, q := range l.Quantities {
		l.table.Header = append(l.table.Header, table.Text(q.Label()))
	}
	for _, sampler := range summary.Split(points, l.Series) {
		kind := kinds[slices.Index(points, sampler[0])]
		if note := kind.Map.Note; note != "" {
			l.Notes = append(slices.Clip(l.Notes), note)
		}
		for i, problem := range summary.Split(sampler, keys...) {
			row := table.Row{Cells: []table.Cell{table.Text(kind.Label), {}, settingsCell(problem[0], keys)}}
			if i == 0 {
				row.Cells[1], row.Rule = equationCell(kind.Map), len(l.table.Rows) > 0
			}
			for _, q := range l.Quantities {
				row.Cells = append(row.Cells, l.cell(problem, q))
			}
			l.table.Rows = append(l.table.Rows, row)
		}
	}
}

func equationCell(e draw.Equation) table.Cell {
	if len(e.LaTeX) < 2 {
		return table.Math(strings.Join(e.LaTeX, ""), e.Plain)
	}
	return table.Math(`\begin{array}{@{}l@{}}`+strings.Join(e.LaTeX, `\\`)+`\end{array}`, e.Plain)
}
