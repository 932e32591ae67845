package summary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// Figures see this much of the draws.
const (
	previewSteps      = 10_000 // of each chain
	previewChains     = 8
	previewComponents = 12
	previewLags       = 50
)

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

// traced returns the components whose traces are kept: the first few parameters,
// and three places along the middle of each field.
func (p *inputs) traced() []int {
	components := p.layout.Scalars()
	components = components[:min(len(components), previewComponents)]
	for _, f := range p.layout.Fields {
		for quarter := 1; quarter <= 3; quarter++ {
			components = append(components, f.First+alongMiddle(f.Grid, quarter))
		}
	}
	return slices.Compact(components)
}

// alongMiddle returns the place that is nearest to the given quarter of the first
// axis, and to the middle of the others.
func alongMiddle(grid model.Field, quarter int) (nearest int) {
	var target [3]float64
	for k, axis := range [][]float64{grid.X1, grid.X2, grid.X3}[:grid.Dimension()] {
		target[k] = slices.Sorted(slices.Values(axis))[len(axis)*quarter/4]
		quarter = 2
	}
	least := math.Inf(1)
	for j := range grid.Size() {
		place := grid.Place(j)
		if distance := floats.Distance(place[:], target[:], 2); distance < least {
			nearest, least = j, distance
		}
	}
	return nearest
}

func (p *inputs) traces() (traces []Trace, err error) {
	for _, j := range p.traced() {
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

// fit returns the range of the predictions over the first steps
// of the first chain.
func (p *inputs) fit() ([]Prediction, error) {
	c, m := p.chains[0], len(p.mode.F)
	pieces, err := stored.Fitted.ReadAll(c.batches)
	if err != nil {
		return nil, err
	}
	predictions := map[int][]float64{rto.Start: p.mode.F}
	for _, piece := range pieces {
		predictions[piece.Draw] = piece.Values
	}
	var states [][]float64
	for _, step := range c.steps[:min(len(c.steps), stored.FittedDraws(m))] {
		states = append(states, predictions[step.State])
	}
	fit, values := make([]Prediction, m), make([]float64, len(states))
	for i := range fit {
		for k, state := range states {
			values[k] = state[i]
		}
		fit[i] = Prediction{p.mode.F[i], quantile(values, 0.05), quantile(values, 0.95)}
	}
	return fit, nil
}
