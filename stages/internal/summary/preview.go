package summary

import (
	"context"
	"errors"
	"slices"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// Figures see this much of the draws and the data.
const (
	previewSteps      = 10_000 // of each chain
	previewChains     = 8
	previewComponents = 12
	previewLags       = 50
	PreviewRows       = 2000
)

// Intervals is a table of a preview, beside [Traces] and [Fields].
const Intervals stored.Table[Interval] = "intervals"

// An Interval holds 90% of the model's output at one row of the data.
type Interval struct {
	Row  int     `arrow:"row"`
	Low  float64 `arrow:"q05"`
	High float64 `arrow:"q95"`
}

// Preview keeps what figures need of a point's draws, so only points that are shown
// have one. It reads what a [Summary] does.
type Preview struct {
	Parameters []string `json:"parameters"` // those to trace; empty for the first few
}

// Kind implements [pipeline.Task].
func (*Preview) Kind() string { return "preview" }

// Run implements [pipeline.Task].
func (t *Preview) Run(_ context.Context, w *pipeline.Work) error {
	p, err := readInputs(w)
	if err != nil {
		return err
	}
	fields, errFields := p.fields()
	traces, errTraces := p.traces(t.Parameters)
	intervals, errIntervals := p.intervals()
	if err := errors.Join(errFields, errTraces, errIntervals); err != nil {
		return err
	}
	return errors.Join(Fields.Write(w, fields...), Traces.WriteSome(w, traces), Intervals.WriteSome(w, intervals))
}

func (p *inputs) fields() (stored.Fields, error) {
	c := p.chains[0]
	first, err := c.state(len(c.steps)/2, p.mode.Quantity)
	if err != nil {
		return nil, err
	}
	second, err := c.state(len(c.steps)-1, p.mode.Quantity)
	if err != nil {
		return nil, err
	}
	truth := p.truth.Get("quantity")
	fields := stored.Fields{truth.With(TruthField, truth.Values), {Name: FirstDraw, Values: first}, {Name: SecondDraw, Values: second}}
	spectrum := model.Field{Name: SpectrumField}
	for _, s := range p.spectrum {
		if s.Mode == 0 {
			spectrum.Values = append(spectrum.Values, s.Lambda)
		}
	}
	if c.Weighted {
		weights := logWeights(p.chains[:1])
		fields = append(fields, model.Field{Name: LogWeightsField, Values: weights[:min(len(weights), previewSteps)]})
	}
	return append(fields, spectrum), nil
}

func (p *inputs) traces(names []string) (traces []Trace, err error) {
	for _, j := range traced(p.layout, names) {
		for i, c := range p.chains[:min(len(p.chains), previewChains)] {
			length := min(len(c.steps), previewSteps)
			draws, states := make([]float64, length), make([]float64, length)
			if err := c.readColumns(stored.Draws, len(p.marginals), j, [][]float64{draws}); err != nil {
				return nil, err
			}
			c.follow(states, draws, p.mode.Quantity[j])
			traces = append(traces, Trace{
				Component: j, Chain: i, Stride: c.BlockLength, Values: states,
				Autocorrelation: diagnostics.Autocorrelation(states, previewLags),
			})
		}
	}
	return traces, nil
}

// intervals returns the range of the model's output over the first steps of the first
// chain, if its batches kept that output.
func (p *inputs) intervals() (intervals []Interval, err error) {
	c, m := p.chains[0], len(p.mode.F)
	pieces, err := stored.Fitted.ReadAll(c.batches)
	if err != nil || len(pieces) == 0 {
		return nil, err
	}
	outputs := map[int][]float64{rto.Start: p.mode.F}
	for _, piece := range pieces {
		outputs[piece.Draw] = piece.Values
	}
	values := make([]float64, min(len(c.steps), stored.FittedDraws(m)))
	for _, i := range Spaced(m, PreviewRows) {
		for k := range values {
			values[k] = outputs[c.steps[k].State][i]
		}
		intervals = append(intervals, Interval{i, quantile(values, 0.05), quantile(values, 0.95)})
	}
	return intervals, nil
}

// Sample returns about count states from across all chains of a stage's inputs "chain"
// and "batch", given the components at the MAP point.
func Sample(w *pipeline.Work, mode []float64, count int) (states [][]float64, err error) {
	chains, err := readChains(w)
	if err != nil {
		return nil, err
	}
	for _, c := range chains {
		var header stored.Header
		var draws [][]float64 // those of the header's batch, once they are needed
		batches := c.batches
		// A chain's states never go back to an earlier draw.
		for _, step := range Spaced(len(c.steps), max(1, count/len(chains))) {
			draw := c.steps[step].State
			if draw == rto.Start {
				states = append(states, mode)
				continue
			}
			for draw >= header.First+header.Count {
				if header, err = stored.Headers.One(batches[0]); err == nil && draw < header.First+header.Count {
					draws, err = stored.ReadDraws(batches[0])
				}
				if err != nil {
					return nil, err
				}
				batches = batches[1:]
			}
			states = append(states, slices.Clone(draws[draw-header.First]))
		}
	}
	return states, nil
}
