// Package figure holds the stage that draws a [[figure]], and its kinds.
package figure

import (
	"context"
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// Spec is a [[figure]] entry.
type Spec struct {
	Kind       string             `toml:"kind" json:"kind"`
	Name       string             `toml:"name" json:"name"`
	Caption    string             `toml:"caption" json:"-"` // the report shows it
	Centre     string             `toml:"centre" json:"centre" oneof:"map mean"`
	X          string             `toml:"x" json:"x"`
	Series     string             `toml:"series" json:"series"`
	Quantities []summary.Quantity `toml:"quantities" json:"quantities"`
	Times      []float64          `toml:"times" json:"times" min:"0"`
}

// Timed reports whether the figure shows a CPU time.
func (s Spec) Timed() bool { return slices.ContainsFunc(s.Quantities, summary.Quantity.Timed) }

// An Extra is a stage that a kind of figure needs beside the summaries. It computes
// for the figure alone.
type Extra int

// The extras.
const (
	NoExtra       Extra = iota
	WithSolution        // of the first point
	WithDensities       // of each point
)

// A Subject is what is known of a point before it is run.
type Subject struct {
	Dimension    int // of the field that the parameters form; 0 if none
	Size         int // 0 if unknown
	Observations int // 0 if unknown
	Synthetic    bool
	Illustrated  bool // whether the model can show the solution behind synthetic data
	Subspace     bool
}

// A Kind is a value of figure.kind.
type Kind struct {
	Name      string
	MaxPoints int // of those selected, spread evenly; −1 for all
	Extra     Extra
	Needs     string // what Fits asks, for messages
	Fits      func(Subject) bool
	draw      func(*drawing) chart.Figure
}

// Kinds returns all kinds of figure.
func Kinds() []Kind {
	always := func(Subject) bool { return true }
	return []Kind{
		{"bands", 12, NoExtra, "a one-dimensional field", func(s Subject) bool { return s.Dimension == 1 }, bands},
		{"fields", 1, NoExtra, "a two-dimensional field", func(s Subject) bool { return s.Dimension == 2 }, fields},
		{"marginals", 6, NoExtra, "", always, marginals},
		{"pairs", 1, NoExtra, "two parameters or more", func(s Subject) bool { return s.Size != 1 }, pairs},
		{"fit", 1, NoExtra, "", always, fit},
		{"trace", 1, NoExtra, "", always, trace},
		{"curves", -1, NoExtra, "", always, curves},
		{"spectrum", 8, NoExtra, `the sampler "rto"`, func(s Subject) bool { return s.Subspace }, spectrum},
		{"setup", 8, WithSolution, "synthetic data of a model that can show its solution", func(s Subject) bool { return s.Illustrated && (s.Dimension == 1 || s.Dimension == 2) }, setup},
		{"projection", 1, WithDensities, `the sampler "rto", one parameter and one observation`, func(s Subject) bool { return s.Subspace && s.Size == 1 && s.Observations <= 1 }, projection},
		{"truncation", 4, WithDensities, `the sampler "rto" and two parameters`, func(s Subject) bool { return s.Subspace && s.Size == 2 }, truncation},
		{"variables", 0, NoExtra, "", always, variables},
	}
}

// Find returns the kind with the given name.
func Find(name string) (Kind, bool) {
	for _, kind := range Kinds() {
		if kind.Name == name {
			return kind, true
		}
	}
	return Kind{}, false
}

// Task draws a figure. It reads "summary", "timing" if it is Timed, and "extra"
// if its kind has one.
type Task struct {
	Spec
	Points []summary.Label `json:"points"`
	// Thresholds holds sampler.threshold at each point, for a spectrum.
	Thresholds []float64 `json:"thresholds"`
	ReportOnly bool      `json:"report_only"`
}

// Kind implements [pipeline.Task].
func (*Task) Kind() string { return "figure" }

// A drawing is what a kind draws from.
type drawing struct {
	*Task
	points  []*summary.Point
	details []*summary.Detail // empty for a kind that takes all points
	extras  []stored.Fields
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
	png, err := figure.PNG()
	if err != nil {
		return err
	}
	files := []stored.File{{Path: path + ".png", Content: png}}
	if !t.ReportOnly {
		pdf, err := figure.PDF()
		if err != nil {
			return err
		}
		svg, err := figure.SVG()
		if err != nil {
			return err
		}
		files = append(files, stored.File{Path: path + ".pdf", Content: pdf}, stored.File{Path: path + ".svg", Content: svg})
	}
	return stored.Files.Write(w, files...)
}

func (t *Task) load(w *pipeline.Work, kind Kind) (*drawing, error) {
	points, err := summary.LoadAll(w, t.Points)
	if err != nil {
		return nil, err
	}
	if err := summary.Need(points, t.Quantities...); err != nil {
		return nil, err
	}
	d := &drawing{Task: t, points: points}
	for _, p := range points[:min(len(points), max(kind.MaxPoints, 0))] {
		detail, err := p.Detail()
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
	return d, nil
}
