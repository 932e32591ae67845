package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/render/table"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// pointsTable lists the main numbers of at most limit points, under their names in
// summary.csv.
func pointsTable(points []*summary.Point, limit int) table.Table {
	quantities := []summary.Quantity{
		summary.Size, summary.Rank, summary.Draws, summary.Acceptance, summary.MedianESS, summary.RHat,
		summary.Iterations, summary.Failed, summary.CPUPerDraw,
	}
	l := &layout{}
	keys := slices.DeleteFunc(points[0].Keys(), func(key string) bool { return key == "sampler.kind" || key == "sampler.draws" })
	for _, name := range append(append([]string{"point"}, keys...), "sampler") {
		l.table.Header = append(l.table.Header, table.Text(name))
	}
	for _, q := range quantities {
		l.table.Header = append(l.table.Header, table.Text(string(q)))
	}
	for _, p := range points[:min(len(points), limit)] {
		cells := []table.Cell{table.Integer(p.Index)}
		for _, key := range keys {
			cells = append(cells, table.Text(p.Get(key).Value))
		}
		cells = append(cells, table.Text(p.Sampler))
		for _, q := range quantities {
			if q == summary.Rank && math.IsNaN(p.Measure(q).Value) {
				cells = append(cells, table.Cell{})
			} else {
				cells = append(cells, l.cell(summary.Replicates{p}, q))
			}
		}
		l.table.Rows = append(l.table.Rows, table.Row{Cells: cells})
	}
	if len(points) > limit {
		l.Notes = []string{fmt.Sprintf("The other %d points are in summary.csv.", len(points)-limit)}
	}
	return l.finish()
}

// marginalsTable lists the posterior of a few named parameters.
func marginalsTable(marginals []summary.Marginal) table.Table {
	var t table.Table
	for _, name := range []string{"name", "map", "mean", "sd", "q05", "q50", "q95", "ess", "rhat"} {
		t.Header = append(t.Header, table.Text(name))
	}
	for _, m := range marginals {
		// Enough digits to show a tenth of the standard deviation.
		digits := 4
		if ratio := math.Abs(m.Mean) / m.SD; ratio > 100 && ratio < 1e13 {
			digits = 2 + int(math.Ceil(math.Log10(ratio)))
		}
		t.Rows = append(t.Rows, table.Row{Cells: []table.Cell{
			table.Text(m.Name), table.Number(m.Mode, digits), table.Number(m.Mean, digits), table.Number(m.SD, 3),
			table.Number(m.Q05, digits), table.Number(m.Q50, digits), table.Number(m.Q95, digits),
			measureCell(summary.Measure{Quantity: summary.MedianESS, Value: m.ESS, Reason: m.Reason}),
			measureCell(summary.Measure{Quantity: summary.RHat, Value: m.RHat, Reason: m.Reason}),
		}})
	}
	return t
}
