// Package figure holds the stage that draws a [[figure]], and its kinds.
package figure

import (
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// Spec is a [[figure]] entry.
type Spec struct {
	Kind       string             `toml:"kind" json:"kind"`
	Name       string             `toml:"name" json:"name"`
	Caption    string             `toml:"caption" json:"-"` // the report shows it
	Centre     string             `toml:"centre" json:"centre" oneof:"map mean"`
	X          string             `toml:"x" json:"x"`
	Y          string             `toml:"y" json:"y"`
	Parameters []string           `toml:"parameters" json:"parameters"`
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
	NoExtra        Extra = iota
	WithSolution         // of the first point
	WithDensities        // of each point
	WithPrediction       // of the first point, if its model can be opened on other rows
)

// A Subject is what is known of a point before it is run.
type Subject struct {
	Dimension    int  // of the first field that the parameters form; 0 if none
	Line         bool // whether any field has one dimension
	Scalars      bool // whether any component belongs to no field
	Size         int  // 0 if unknown
	Observations int  // 0 if unknown
	Synthetic    bool
	Illustrated  bool // whether the model can show the solution behind synthetic data
	Subspace     bool
}

// A Kind is a value of figure.kind.
type Kind struct {
	Name      string
	MaxPoints int // of those selected, spread evenly; −1 for all
	Extra     Extra
	Keys      string // those that it reads, beside kind, name, caption and where
	Needs     string // what Fits asks, for messages
	Fits      func(Subject) bool
	draw      func(*drawing) chart.Figure
}

// Kinds returns all kinds of figure.
func Kinds() []Kind {
	always := func(Subject) bool { return true }
	return []Kind{
		{"bands", 12, NoExtra, "centre parameters", "a one-dimensional field", func(s Subject) bool { return s.Line }, bands},
		{"fields", 1, NoExtra, "parameters", "a field", func(s Subject) bool { return s.Dimension > 0 }, fields},
		{"marginals", 6, NoExtra, "parameters", "", always, marginals},
		{"pairs", 1, NoExtra, "parameters", "two parameters or more", func(s Subject) bool { return s.Size != 1 }, pairs},
		{"fit", 1, WithPrediction, "x", "", always, fit},
		{"chains", 1, NoExtra, "parameters", "", always, chains},
		{"trace", 1, NoExtra, "parameters", "", always, trace},
		{"curves", -1, NoExtra, "x series quantities", "", always, curves},
		{"estimates", -1, NoExtra, "x series parameters", "a parameter that is no field", func(s Subject) bool { return s.Scalars }, estimates},
		{"heatmap", -1, NoExtra, "x y quantities parameters", "", always, heatMap},
		{"spectrum", 8, NoExtra, "", `the sampler "rto", and either known scales or more than two parameters`, func(s Subject) bool { return s.Subspace }, spectrum},
		{"setup", 8, WithSolution, "times", "synthetic data of a model that can show its solution", func(s Subject) bool { return s.Illustrated && (s.Dimension == 1 || s.Dimension == 2) }, setup},
		{"projection", 1, WithDensities, "", `the sampler "rto", known scales, one parameter and one observation`, func(s Subject) bool { return s.Subspace && s.Size == 1 && s.Observations <= 1 }, projection},
		{"truncation", 4, WithDensities, "", `the sampler "rto", known scales and two parameters`, func(s Subject) bool { return s.Subspace && s.Size == 2 }, truncation},
		{"variables", 0, NoExtra, "", "", always, variables},
	}
}

// Reads reports whether the kind has a use for a key.
func (k Kind) Reads(key string) bool { return slices.Contains(strings.Fields(k.Keys), key) }

// Find returns the kind with the given name.
func Find(name string) (Kind, bool) {
	for _, kind := range Kinds() {
		if kind.Name == name {
			return kind, true
		}
	}
	return Kind{}, false
}
