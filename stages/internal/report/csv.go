package report

import (
	"context"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/render/table"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// Results writes summary.csv, posterior.csv, modes.csv and, for a sweep over seeds,
// replicates.csv. It reads "summary", and no timing.
type Results struct {
	Folder string          `json:"folder"`
	Points []summary.Label `json:"points"`
}

// Kind implements [pipeline.Task].
func (*Results) Kind() string { return "results" }

// Run implements [pipeline.Task].
func (t *Results) Run(ctx context.Context, w *pipeline.Work) error {
	points, err := summary.LoadAll(w, t.Points)
	if err != nil {
		return err
	}
	marginals, err := posterior(ctx, points)
	if err != nil {
		return err
	}
	modes, err := modesFile(points)
	if err != nil {
		return err
	}
	files := []stored.File{
		{Path: t.Folder + "/modes.csv", Content: modes},
		{Path: t.Folder + "/summary.csv", Content: byPoint(points, summary.Statistics())},
		{Path: t.Folder + "/posterior.csv", Content: marginals},
	}
	if groups := summary.Group(points); len(groups) < len(points) {
		files = append(files, stored.File{Path: t.Folder + "/replicates.csv", Content: replicates(groups)})
	}
	return stored.Files.Write(w, files...)
}

// Timings writes timing.csv. It reads "summary" and "timing".
type Timings Results

// Kind implements [pipeline.Task].
func (*Timings) Kind() string { return "timings" }

// Run implements [pipeline.Task].
func (t *Timings) Run(_ context.Context, w *pipeline.Work) error {
	points, err := summary.LoadAll(w, t.Points)
	if err != nil {
		return err
	}
	return stored.Files.Write(w, stored.File{Path: t.Folder + "/timing.csv", Content: byPoint(points, summary.Timings())})
}

func byPoint(points []*summary.Point, quantities []summary.Quantity) []byte {
	header := slices.Concat([]string{"point"}, points[0].Keys(), []string{"sampler"})
	for _, q := range quantities {
		header = append(header, string(q))
	}
	csv := table.NewCSV(append(header, "status", "cause")...)
	for _, p := range points {
		csv.Int(p.Index)
		writeSettings(csv, p, p.Keys())
		csv.Text(p.Sampler)
		for _, q := range quantities {
			writeNumber(csv, p.Measure(q).Value)
		}
		if p.Failure == "" {
			csv.Text("ok").Text("")
		} else {
			csv.Text("failed").Text(p.Failure)
		}
		csv.EndRow()
	}
	return csv.Bytes()
}

func replicates(groups []summary.Replicates) []byte {
	keys := slices.DeleteFunc(groups[0][0].Keys(), summary.IsSeed)
	header := slices.Concat(keys, []string{"sampler", "replicates"})
	for _, q := range summary.Statistics() {
		header = append(header, string(q), string(q)+"_se")
	}
	csv := table.NewCSV(header...)
	for _, group := range groups {
		writeSettings(csv, group[0], keys)
		csv.Text(group[0].Sampler).Int(len(group))
		for _, q := range summary.Statistics() {
			m := group.Measure(q)
			if math.IsNaN(m.Value) || len(group) == 1 {
				m.Error = math.NaN()
			}
			writeNumber(csv, m.Value)
			writeNumber(csv, m.Error)
		}
		csv.EndRow()
	}
	return csv.Bytes()
}

func writeSettings(csv *table.CSV, p *summary.Point, keys []string) {
	for _, key := range keys {
		csv.Text(p.Get(key).Value)
	}
}

// writeNumber writes a count without an exponent.
func writeNumber(csv *table.CSV, x float64) {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		csv.Int(int(x))
	} else {
		csv.Float(x)
	}
}
