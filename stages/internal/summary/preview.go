package summary

import (
	"slices"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/stages/internal/record"
	"github.com/rtolab/rtolab/stages/internal/result"
)

// Figures see this much of the draws.
const (
	previewSteps      = 10_000 // of each chain
	previewChains     = 8
	previewComponents = 12
	previewLags       = 50
)

func (p *point) fields() (record.Fields, error) {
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
	fields := record.Fields{
		p.grid.With(result.GridField, nil), truth.With(result.TruthField, truth.Values),
		p.grid.With(result.FirstDraw, first), p.grid.With(result.SecondDraw, second),
	}
	spectrum := record.Field{Name: result.SpectrumField}
	for _, s := range p.spectrum {
		spectrum.Values = append(spectrum.Values, s.Lambda)
	}
	if c.Weighted {
		weights := logWeights(p.chains[:1])
		fields = append(fields, record.Field{Name: result.LogWeightsField, Values: weights[:min(len(weights), previewSteps)]})
	}
	return append(fields, spectrum), nil
}

// traced returns the components whose traces are kept: the first few
// parameters, or three places along the middle of a field.
func (p *point) traced() (components []int) {
	if p.grid.Dimension() == 0 {
		for j := range min(len(p.marginals), previewComponents) {
			components = append(components, j)
		}
		return components
	}
	across := max(len(p.grid.X2), 1)
	for quarter := 1; quarter <= 3; quarter++ {
		components = append(components, len(p.grid.X1)*quarter/4*across+across/2)
	}
	return slices.Compact(components)
}

func (p *point) traces() (traces []result.Trace, err error) {
	for _, j := range p.traced() {
		for i, c := range p.chains[:min(len(p.chains), previewChains)] {
			length := min(len(c.steps), previewSteps)
			draws, states := make([]float64, length), make([]float64, length)
			if err := c.readColumns(record.Draws, len(p.marginals), j, [][]float64{draws}); err != nil {
				return nil, err
			}
			c.follow(states, draws, p.mode.Quantity[j])
			traces = append(traces, result.Trace{
				Component: j, Chain: i, Stride: c.BlockLength, Values: states,
				Autocorrelation: diagnostics.Autocorrelation(states, previewLags),
			})
		}
	}
	return traces, nil
}

// fit returns the data, and the range of the predictions over the first steps
// of the first chain.
func (p *point) fit() (record.Vectors, error) {
	c, m := p.chains[0], len(p.mode.F)
	pieces, err := record.Fitted.ReadAll(c.batches)
	if err != nil {
		return nil, err
	}
	predictions := map[int][]float64{rto.Start: p.mode.F}
	for _, piece := range pieces {
		predictions[piece.Draw] = piece.Values
	}
	var states [][]float64
	for _, step := range c.steps[:min(len(c.steps), record.FittedDraws(m))] {
		states = append(states, predictions[step.State])
	}
	low, high, values := make([]float64, m), make([]float64, m), make([]float64, len(states))
	for i := range m {
		for k, state := range states {
			values[k] = state[i]
		}
		low[i], high[i] = quantile(values, 0.05), quantile(values, 0.95)
	}
	return append(p.data,
		record.Vector{Name: result.FitMode, Values: p.mode.F},
		record.Vector{Name: result.FitLow, Values: low}, record.Vector{Name: result.FitHigh, Values: high},
	), nil
}
