// Package figure holds the stage that draws a [[figure]], and its kinds.
package figure

import (
	"context"
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/record"
	"github.com/rtolab/rtolab/stages/internal/result"
)

// Spec is a [[figure]] entry.
type Spec struct {
	Kind       string            `toml:"kind" json:"kind"`
	Name       string            `toml:"name" json:"name"`
	Caption    string            `toml:"caption" json:"-"` // the report shows it
	Centre     string            `toml:"centre" json:"centre" oneof:"map mean"`
	X          string            `toml:"x" json:"x"`
	Series     string            `toml:"series" json:"series"`
	Quantities []result.Quantity `toml:"quantities" json:"quantities"`
	Times      []float64         `toml:"times" json:"times" min:"0"`
}

// Timed reports whether the figure shows a CPU time.
func (s Spec) Timed() bool { return slices.ContainsFunc(s.Quantities, result.Quantity.Timed) }

// A Scene is what a kind of figure needs computed, beside the summaries.
type Scene int

// The scenes.
const (
	NoScene  Scene = iota
	Solution       // of the first point
	Geometry       // of each point
)

// A Subject is what is known of a point before it is run.
type Subject struct {
	Dimension    int // of the field that the parameters form; 0 if none
	Size         int // 0 if unknown
	Observations int // 0 if unknown
	Synthetic    bool
	Subspace     bool
}

// A Kind is a value of figure.kind.
type Kind struct {
	Name      string
	MaxPoints int // of those selected, spread evenly; −1 for all
	Scene     Scene
	Needs     string // what Fits asks, for messages
	Fits      func(Subject) bool
	draw      func(*drawing) chart.Figure
}

// Kinds returns all kinds of figure.
func Kinds() []Kind {
	always := func(Subject) bool { return true }
	return []Kind{
		{"bands", 12, NoScene, "a one-dimensional field", func(s Subject) bool { return s.Dimension == 1 }, bands},
		{"fields", 1, NoScene, "a two-dimensional field", func(s Subject) bool { return s.Dimension == 2 }, fields},
		{"marginals", 6, NoScene, "", always, marginals},
		{"pairs", 1, NoScene, "two parameters or more", func(s Subject) bool { return s.Size != 1 }, pairs},
		{"fit", 1, NoScene, "", always, fit},
		{"trace", 1, NoScene, "", always, trace},
		{"curves", -1, NoScene, "", always, curves},
		{"spectrum", 8, NoScene, `the sampler "rto"`, func(s Subject) bool { return s.Subspace }, spectrum},
		{"setup", 8, Solution, "synthetic data of the elliptic or the heat model", func(s Subject) bool { return s.Synthetic && s.Dimension > 0 }, setup},
		{"projection", 1, Geometry, `the sampler "rto", one parameter and one observation`, func(s Subject) bool { return s.Subspace && s.Size == 1 && s.Observations <= 1 }, projection},
		{"truncation", 4, Geometry, `the sampler "rto" and two parameters`, func(s Subject) bool { return s.Subspace && s.Size == 2 }, truncation},
		{"variables", 0, NoScene, "", always, variables},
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

// Task draws a figure. It reads "summary", "timing" if it is Timed, and "scene"
// if its kind has one.
type Task struct {
	Spec
	Points []result.Label `json:"points"`
	// Thresholds holds sampler.threshold at each point, for a spectrum.
	Thresholds []float64 `json:"thresholds"`
	ReportOnly bool      `json:"report_only"`
}

// Kind implements [pipeline.Task].
func (*Task) Kind() string { return "figure" }

// A drawing is what a kind draws from.
type drawing struct {
	*Task
	points  []*result.Point
	details []*result.Detail // empty for a kind that takes all points
	scenes  []record.Fields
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
	files := []result.File{{Path: path + ".png", Content: png}}
	if !t.ReportOnly {
		pdf, err := figure.PDF()
		if err != nil {
			return err
		}
		files = append(files, result.File{Path: path + ".pdf", Content: pdf})
	}
	return result.Files.Write(w, files...)
}

func (t *Task) load(w *pipeline.Work, kind Kind) (*drawing, error) {
	points, err := result.LoadAll(w, t.Points)
	if err != nil {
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
	for _, e := range w.Inputs("scene") {
		scene, err := result.Fields.Read(e)
		if err != nil {
			return nil, err
		}
		d.scenes = append(d.scenes, scene)
	}
	return d, nil
}
