package report

import (
	"context"

	"github.com/rtolab/rtolab/internal/render/table"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// posterior returns posterior.csv.
func posterior(ctx context.Context, points []*summary.Point) ([]byte, error) {
	layouts := make([]stored.Layout, len(points))
	var line bool
	var axes int // of the fields that are no line
	for i, p := range points {
		layout, err := p.Layout()
		if err != nil {
			return nil, err
		}
		layouts[i].Fields = layout.Fields
		for _, f := range layout.Fields {
			if dimension := f.Grid.Dimension(); dimension == 1 {
				line = true
			} else {
				axes = max(axes, dimension)
			}
		}
	}
	header := []string{"point", "name"}
	if line {
		header = append(header, "x")
	}
	header = append(header, []string{"x1", "x2", "x3"}[:axes]...)
	header = append(header, "map", "mean", "sd", "q05", "q50", "q95", "ess", "mcse",
		"mcse_sd", "ess_bulk", "ess_tail", "rhat", "weighted_mean", "weighted_sd", "weighted_mcse", "undefined_because")
	// The swept keys come last, since the places of the other columns are released.
	csv := table.NewCSV(append(header, points[0].Keys()...)...)
	for i, p := range points {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		marginals, err := p.Posterior()
		if err != nil {
			return nil, err
		}
		keys := p.Keys()
		for j, m := range marginals {
			csv.Int(p.Index).Text(m.Name)
			writePlace(csv, layouts[i], j, line, axes)
			csv.Float(m.Mode).Float(m.Mean).Float(m.SD).Float(m.Q05).Float(m.Q50).Float(m.Q95).Float(m.ESS).Float(m.MCSE)
			csv.Float(m.SDMCSE).Float(m.BulkESS).Float(m.TailESS).Float(m.RHat)
			csv.Float(m.WeightedMean).Float(m.WeightedSD).Float(m.WeightedMCSE).Text(m.Reason)
			writeSettings(csv, p, keys)
			csv.EndRow()
		}
	}
	return csv.Bytes(), nil
}

// writePlace fills the column x if the file has it, and then those of the axes.
func writePlace(csv *table.CSV, layout stored.Layout, j int, line bool, axes int) {
	field, _ := layout.FieldOf(j)
	dimension, place := field.Grid.Dimension(), field.Grid.Place(j-field.First)
	cell := func(k int, has bool) {
		if has {
			csv.Float(place[k])
		} else {
			csv.Text("")
		}
	}
	if line {
		cell(0, dimension == 1)
	}
	for k := range axes {
		cell(k, dimension > 1 && k < dimension)
	}
}
