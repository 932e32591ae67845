package figure

import (
	"context"
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/parameters"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// Task draws a figure. It reads "summary", "timing" if it is Timed, and "extra" if its
// kind has one. A kind that shows only some points also reads their "preview", "data"
// and "map".
type Task struct {
	Spec
	Points []summary.Label `json:"points"`
	// Thresholds holds sampler.threshold at each point, for a spectrum.
	Thresholds []float64 `json:"thresholds"`
	// Priors holds those of each point, for marginals.
	Priors [][]parameters.Parameter `json:"priors"`
	// Columns names those that the model reads, for a fit.
	Columns    []string `json:"columns"`
	ReportOnly bool     `json:"report_only"`
}

// Kind implements [pipeline.Task].
func (*Task) Kind() string { return "figure" }

// A drawing is what a kind draws from.
type drawing struct {
	*Task
	points     []*summary.Point
	details    []*summary.Detail  // empty for a kind that takes all points
	quantities []summary.Quantity // Quantities, or else the means of the chosen parameters
	extras     []stored.Fields
	curves     []predictedCurve
}

// Run implements [pipeline.Task].
func (t *Task) Run(_ context.Context, w *pipeline.Work) error {
	kind, ok := Find(t.Spec.Kind)
	if !ok {
		return fmt.Errorf("there is no figure of kind %q", t.Spec.Kind)
	}
	d, err := t.load(w, kind)
	if err != nil {
		return err
	}
	figure, path := kind.draw(d), "figures/"+t.Name
	if t.ReportOnly {
		png, err := figure.PNG()
		if err != nil {
			return err
		}
		return stored.Files.Write(w, stored.File{Path: path + ".png", Content: png})
	}
	png, pdf, svg, err := figure.Files()
	if err != nil {
		return err
	}
	return stored.Files.Write(w, stored.File{Path: path + ".png", Content: png}, stored.File{Path: path + ".pdf", Content: pdf}, stored.File{Path: path + ".svg", Content: svg})
}

func (t *Task) load(w *pipeline.Work, kind Kind) (_ *drawing, err error) {
	d := &drawing{Task: t}
	if d.points, err = summary.LoadAll(w, t.Points); err != nil {
		return nil, err
	}
	if kind.MaxPoints < 0 {
		return d, d.loadQuantities()
	}
	for i, preview := range w.Inputs("preview") {
		detail, err := d.points[i].Detail(preview, w.Inputs("data")[i], w.Inputs("map")[i])
		if err != nil {
			return nil, err
		}
		d.details = append(d.details, detail)
	}
	for _, e := range w.Inputs("extra") {
		extra, err := summary.Fields.Read(e)
		if err != nil {
			return nil, err
		}
		d.extras = append(d.extras, extra)
	}
	if intervals := w.Input("extra"); summary.Intervals.Chunks(intervals) > 0 {
		if d.details[0].Intervals, err = summary.Intervals.Read(intervals); err != nil {
			return nil, err
		}
	}
	d.curves, err = predictedCurves.Read(w.Input("extra"))
	return d, err
}

// loadQuantities reads what a figure of a whole sweep shows.
func (d *drawing) loadQuantities() error {
	const byDefault = 6 // parameters
	d.quantities = slices.Clone(d.Quantities)
	if len(d.Quantities) == 0 || len(d.Parameters) > 0 {
		layout, err := d.points[0].Layout()
		if err != nil {
			return err
		}
		for _, j := range summary.ChooseScalars(layout, d.Parameters, byDefault) {
			d.quantities = append(d.quantities, statisticOf("mean", layout.Names[j]))
		}
	}
	needed := slices.Clone(d.quantities)
	for _, q := range d.quantities {
		if name, _ := q.Component(); isCentre(q) {
			needed = append(needed, statisticOf("q05", name), statisticOf("q95", name))
		}
	}
	return summary.Need(d.points, needed...)
}
