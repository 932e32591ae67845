package summary

import (
	"errors"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// The tables of the diagnostics, summary, preview and timing stages. They are a released format.
const (
	Posterior stored.Table[Marginal]    = "posterior" // diagnostics, summary
	Measures  stored.Table[Measure]     = "measures"  // summary, timing
	Warnings  stored.Table[Warning]     = "warnings"
	Traces    stored.Table[Trace]       = "traces" // preview
	Fields    stored.Table[model.Field] = "fields" // preview: named by the constants below
	Overviews stored.Table[Overview]    = "overview"
)

// The names of a preview's fields.
const (
	TruthField      = "truth"
	FirstDraw       = "first draw"
	SecondDraw      = "second draw"
	SpectrumField   = "singular values"
	LogWeightsField = "log weights" // of the first proposals
)

// A Marginal describes the posterior of one component. What is undefined is
// NaN, and Reason says why.
type Marginal struct {
	Name         string  `arrow:"name"`
	Mode         float64 `arrow:"map"`
	Mean         float64 `arrow:"mean"`
	SD           float64 `arrow:"sd"`
	Q05          float64 `arrow:"q05"`
	Q50          float64 `arrow:"q50"`
	Q95          float64 `arrow:"q95"`
	ESS          float64 `arrow:"ess"`
	MCSE         float64 `arrow:"mcse"`
	SDMCSE       float64 `arrow:"mcse_sd"`
	BulkESS      float64 `arrow:"ess_bulk"`
	TailESS      float64 `arrow:"ess_tail"`
	RHat         float64 `arrow:"rhat"`
	WeightedMean float64 `arrow:"weighted_mean"`
	WeightedSD   float64 `arrow:"weighted_sd"`
	WeightedMCSE float64 `arrow:"weighted_mcse"`
	TailShare    float64 `arrow:"tail_share,optional"` // of the variance, if there are probes to compare it with
	Reason       string  `arrow:"reason"`
}

// An Overview is what a summary says in words.
type Overview struct {
	Sampler string `arrow:"sampler"` // the kind that made the draws
}

// A Warning says in plain words why draws should not be trusted.
type Warning struct {
	Text string `arrow:"text"`
	// Mixing says that it is about a chain that mixes too slowly.
	Mixing bool `arrow:"mixing,optional"`
}

// A Trace is the beginning of one chain in one component.
type Trace struct {
	Component       int       `arrow:"component"`
	Chain           int       `arrow:"chain"`
	Stride          int       `arrow:"stride"` // steps between values
	Values          []float64 `arrow:"values"`
	Autocorrelation []float64 `arrow:"autocorrelation"`
}

// A Point is the results at one point of a sweep.
type Point struct {
	Label
	Sampler  string // the kind that made the draws
	Measures []Measure
	Warnings []Warning
	Notes    []stored.Note // what the pilots decided
	summary  *pipeline.Entry
}

// Load reads a point's summary entry and, if it is not nil, its timing entry. A point
// that failed has neither, and no marginals, modes or fields.
func Load(label Label, summary, timing *pipeline.Entry) (*Point, error) {
	p := &Point{Label: label, summary: summary}
	if label.Failure != "" {
		p.Warnings = []Warning{{Text: "The point failed: " + label.Failure}}
		return p, nil
	}
	var overview Overview
	var errs [4]error
	p.Measures, errs[0] = Measures.ReadAll([]*pipeline.Entry{summary, timing})
	p.Warnings, errs[1] = Warnings.Read(summary)
	p.Notes, errs[2] = stored.Notes.Read(summary)
	overview, errs[3] = Overviews.One(summary)
	p.Sampler = overview.Sampler
	return p, errors.Join(errs[:]...)
}

// LoadAll reads a stage's inputs "summary" and "timing", one for each label of
// a point that has not failed.
func LoadAll(w *pipeline.Work, labels []Label) ([]*Point, error) {
	summaries, timings := w.Inputs("summary"), w.Inputs("timing")
	if len(timings) == 0 {
		timings = make([]*pipeline.Entry, len(summaries))
	}
	points, next := make([]*Point, len(labels)), 0
	for i, label := range labels {
		var summary, timing *pipeline.Entry
		if label.Failure == "" {
			summary, timing = summaries[next], timings[next]
			next++
		}
		var err error
		if points[i], err = Load(label, summary, timing); err != nil {
			return nil, err
		}
	}
	return points, nil
}

// Measure returns the value of a quantity.
func (p *Point) Measure(q Quantity) Measure {
	for _, m := range p.Measures {
		if m.Quantity == q {
			return m
		}
	}
	if p.Failure != "" {
		return Undefined(q, "the point failed")
	}
	return Undefined(q, "not measured")
}

// Converged reports the verdict of the diagnostics.
func (p *Point) Converged() bool { return p.Measure(Converged).Value == 1 }

// Posterior reads the marginals.
func (p *Point) Posterior() ([]Marginal, error) { return Posterior.Read(p.summary) }

// Layout reads the names and places of the components.
func (p *Point) Layout() (stored.Layout, error) { return stored.ReadLayout(p.summary) }

// A Scalar is the marginal of a component that belongs to no field.
type Scalar struct {
	Marginal
	Component int
}

// Scalars reads the marginals of those components.
func (p *Point) Scalars() (scalars []Scalar, err error) {
	layout, err := p.Layout()
	indices := layout.Scalars()
	if err != nil || len(indices) == 0 {
		return nil, err
	}
	marginals, err := p.Posterior()
	if err != nil {
		return nil, err
	}
	for _, j := range indices {
		scalars = append(scalars, Scalar{marginals[j], j})
	}
	return scalars, nil
}

// Modes reads the summary of each mode.
func (p *Point) Modes() ([]ModeSummary, error) { return modeSummaries.Read(p.summary) }

// Column returns one number of each marginal.
func Column(marginals []Marginal, of func(Marginal) float64) []float64 {
	values := make([]float64, len(marginals))
	for j, m := range marginals {
		values[j] = of(m)
	}
	return values
}
