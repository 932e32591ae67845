// Package csvfiles holds the stages that write an experiment's CSV files.
package csvfiles

import (
	"context"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/render/table"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/record"
	"github.com/rtolab/rtolab/stages/internal/result"
)

// Results writes summary.csv, posterior.csv and, for a sweep over seeds,
// replicates.csv. It reads "summary", and no timing.
type Results struct {
	Folder string         `json:"folder"`
	Points []result.Label `json:"points"`
}

// Kind implements [pipeline.Task].
func (*Results) Kind() string { return "results" }

// Run implements [pipeline.Task].
func (t *Results) Run(ctx context.Context, w *pipeline.Work) error {
	points, err := result.LoadAll(w, t.Points)
	if err != nil {
		return err
	}
	marginals, err := posterior(ctx, w.Inputs("summary"), points)
	if err != nil {
		return err
	}
	files := []result.File{
		{Path: t.Folder + "/summary.csv", Content: byPoint(points, result.Statistics())},
		{Path: t.Folder + "/posterior.csv", Content: marginals},
	}
	if groups := result.Group(points); len(groups) < len(points) {
		files = append(files, result.File{Path: t.Folder + "/replicates.csv", Content: replicates(groups)})
	}
	return result.Files.Write(w, files...)
}

// Timings writes timing.csv. It reads "summary" and "timing".
type Timings Results

// Kind implements [pipeline.Task].
func (*Timings) Kind() string { return "timings" }

// Run implements [pipeline.Task].
func (t *Timings) Run(_ context.Context, w *pipeline.Work) error {
	points, err := result.LoadAll(w, t.Points)
	if err != nil {
		return err
	}
	return result.Files.Write(w, result.File{Path: t.Folder + "/timing.csv", Content: byPoint(points, result.Timings())})
}

func byPoint(points []*result.Point, quantities []result.Quantity) []byte {
	header := slices.Concat([]string{"point"}, points[0].Keys(), []string{"sampler"})
	for _, q := range quantities {
		header = append(header, string(q))
	}
	csv := table.NewCSV(header...)
	for _, p := range points {
		csv.Int(p.Index)
		settings(csv, p, p.Keys())
		csv.Text(p.Sampler)
		for _, q := range quantities {
			number(csv, p.Measure(q).Value)
		}
		csv.EndRow()
	}
	return csv.Bytes()
}

func replicates(groups []result.Replicates) []byte {
	keys := slices.DeleteFunc(groups[0][0].Keys(), result.IsSeed)
	header := slices.Concat(keys, []string{"sampler", "replicates"})
	for _, q := range result.Statistics() {
		header = append(header, string(q), string(q)+"_se")
	}
	csv := table.NewCSV(header...)
	for _, group := range groups {
		settings(csv, group[0], keys)
		csv.Text(group[0].Sampler).Int(len(group))
		for _, q := range result.Statistics() {
			m := group.Measure(q)
			if math.IsNaN(m.Value) || len(group) == 1 {
				m.Error = math.NaN()
			}
			number(csv, m.Value)
			number(csv, m.Error)
		}
		csv.EndRow()
	}
	return csv.Bytes()
}

func settings(csv *table.CSV, p *result.Point, keys []string) {
	for _, key := range keys {
		csv.Text(p.Get(key).Value)
	}
}

// number writes a count without an exponent.
func number(csv *table.CSV, x float64) {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		csv.Int(int(x))
	} else {
		csv.Float(x)
	}
}

func posterior(ctx context.Context, summaries []*pipeline.Entry, points []*result.Point) ([]byte, error) {
	grids := make([]record.Field, len(points))
	var line, plane bool
	for i, e := range summaries {
		fields, err := result.Fields.Read(e)
		if err != nil {
			return nil, err
		}
		grid := record.Fields(fields).Get(result.GridField)
		// Copies let go of the other fields, which share their storage.
		grids[i] = record.Field{X1: slices.Clone(grid.X1), X2: slices.Clone(grid.X2)}
		line, plane = line || grid.Dimension() == 1, plane || grid.Dimension() == 2
	}
	header := []string{"point", "name"}
	if line {
		header = append(header, "x")
	}
	if plane {
		header = append(header, "x1", "x2")
	}
	csv := table.NewCSV(append(header, "map", "mean", "sd", "q05", "q50", "q95", "ess", "mcse",
		"mcse_sd", "ess_bulk", "ess_tail", "rhat", "weighted_mean", "weighted_sd", "weighted_mcse", "undefined_because")...)
	for i, p := range points {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		marginals, err := p.Posterior()
		if err != nil {
			return nil, err
		}
		for j, m := range marginals {
			csv.Int(p.Index).Text(m.Name)
			coordinates(csv, grids[i], j, line, plane)
			csv.Float(m.Mode).Float(m.Mean).Float(m.SD).Float(m.Q05).Float(m.Q50).Float(m.Q95).Float(m.ESS).Float(m.MCSE)
			csv.Float(m.SDMCSE).Float(m.BulkESS).Float(m.TailESS).Float(m.RHat)
			csv.Float(m.WeightedMean).Float(m.WeightedSD).Float(m.WeightedMCSE).Text(m.Reason).EndRow()
		}
	}
	return csv.Bytes(), nil
}

// coordinates fills the columns x, or x1 and x2, where the file has them.
func coordinates(csv *table.CSV, grid record.Field, j int, line, plane bool) {
	if grid.Dimension() == 1 {
		csv.Float(grid.X1[j])
	} else if line {
		csv.Text("")
	}
	if grid.Dimension() == 2 {
		csv.Float(grid.X1[j/len(grid.X2)]).Float(grid.X2[j%len(grid.X2)])
	} else if plane {
		csv.Text("").Text("")
	}
}
