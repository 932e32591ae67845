// Package result defines what the stages after sampling store for one point of
// a sweep. Tables, figures and expectations read nothing else. The tables'
// names and columns are a released format.
package result

import (
	"errors"
	"math"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/record"
)

// The tables of the diagnostics, summary and timing stages.
const (
	Posterior record.Table[Marginal]      = "posterior" // diagnostics, summary
	Measures  record.Table[Measure]       = "measures"  // summary, timing
	Warnings  record.Table[Warning]       = "warnings"
	Traces    record.Table[Trace]         = "traces"
	Fields    record.Table[record.Field]  = "fields" // named by the constants below
	Fit       record.Table[record.Vector] = "fit"    // the data's columns, and FitMode, FitLow and FitHigh
)

// The names of a summary's fields.
const (
	GridField       = "grid"
	TruthField      = "truth"
	FirstDraw       = "first draw"
	SecondDraw      = "second draw"
	SpectrumField   = "singular values"
	LogWeightsField = "log weights" // of the first proposals
)

// The names of the predictions in [Fit]. No data column can have them.
const (
	FitMode = "(map)"
	FitLow  = "(q05)"
	FitHigh = "(q95)"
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
	Reason       string  `arrow:"reason"`
}

// A Measure is the value of a quantity, or NaN with the reason.
type Measure struct {
	Quantity Quantity `arrow:"quantity"`
	Value    float64  `arrow:"value"`
	Error    float64  `arrow:"error"` // the Monte Carlo standard error; zero if unknown
	Reason   string   `arrow:"reason"`
}

// Undefined returns a Measure without a value.
func Undefined(q Quantity, reason string) Measure {
	return Measure{Quantity: q, Value: math.NaN(), Reason: reason}
}

// A Warning says in plain words why draws should not be trusted.
type Warning struct {
	Text string `arrow:"text"`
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
	Measures []Measure
	Warnings []Warning
	summary  *pipeline.Entry
}

// Load reads a point's summary entry and, if it is not nil, its timing entry.
func Load(label Label, summary, timing *pipeline.Entry) (*Point, error) {
	measures, err := Measures.ReadAll([]*pipeline.Entry{summary, timing})
	if err != nil {
		return nil, err
	}
	warnings, err := Warnings.Read(summary)
	return &Point{label, measures, warnings, summary}, err
}

// LoadAll reads a stage's inputs "summary" and "timing", one for each label.
func LoadAll(w *pipeline.Work, labels []Label) ([]*Point, error) {
	summaries, timings := w.Inputs("summary"), w.Inputs("timing")
	if len(timings) == 0 {
		timings = make([]*pipeline.Entry, len(labels))
	}
	points := make([]*Point, len(labels))
	for i, label := range labels {
		var err error
		if points[i], err = Load(label, summaries[i], timings[i]); err != nil {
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
	return Undefined(q, "not measured")
}

// Converged reports the verdict of the diagnostics.
func (p *Point) Converged() bool { return p.Measure(Converged).Value == 1 }

// Posterior reads the marginals.
func (p *Point) Posterior() ([]Marginal, error) { return Posterior.Read(p.summary) }

// Detail is what figures need of a point.
type Detail struct {
	*Point
	Marginals []Marginal
	Fields    record.Fields
	Traces    []Trace
	Fit       record.Vectors
}

// Detail reads the rest of the point's summary.
func (p *Point) Detail() (*Detail, error) {
	d := &Detail{Point: p}
	var errs [4]error
	d.Marginals, errs[0] = p.Posterior()
	d.Fields, errs[1] = Fields.Read(p.summary)
	d.Traces, errs[2] = Traces.Read(p.summary)
	d.Fit, errs[3] = Fit.Read(p.summary)
	return d, errors.Join(errs[:]...)
}

// Column returns one number of each marginal.
func Column(marginals []Marginal, of func(Marginal) float64) []float64 {
	values := make([]float64, len(marginals))
	for j, m := range marginals {
		values[j] = of(m)
	}
	return values
}
