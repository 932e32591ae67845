package heatmodel

import (
	"context"
	"fmt"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/solvers/heat"
	"github.com/rtolab/rtolab/stages/model"
)

func (s *settings) Synthetic() model.Synthetic {
	generator := *s
	generator.Elements = s.TruthElements
	return model.Synthetic{Observations: len(s.Sensors) * len(s.Times), Sigma: paperSigma, Generator: &generator}
}

func (s *settings) Synthesize(ctx context.Context, seed uint64) (model.Truth, error) {
	u, err := s.truth(ctx, seed)
	if err != nil {
		return model.Truth{}, err
	}
	truth := model.Truth{U: s.Grid().With("u", u), Inputs: s.design(), Y: make([]float64, s.Synthetic().Observations)}
	m, err := heat.New(s.config(truth.Inputs))
	if err != nil {
		return truth, err
	}
	return truth, m.Evaluate(truth.Y, u)
}

// truth returns the first prior draw whose root-mean-square signal, in units of
// the paper's σ, lies within TruthSignal. The signal is that of the paper's
// sensors, times and forcing, so that a sweep over those keeps one truth.
func (s *settings) truth(ctx context.Context, seed uint64) ([]float64, error) {
	const tries = 300
	paper := heat.PaperConfig()
	paper.Elements = s.Elements
	m, err := heat.New(paper)
	if err != nil {
		return nil, err
	}
	prior, err := s.Prior()
	if err != nil {
		return nil, err
	}
	v, u, y := make([]float64, s.Size()), make([]float64, s.Size()), make([]float64, len(paper.Observations))
	draw := func(index uint64) []float64 {
		stream := random.New(seed, "truth", index)
		stream.Normals(v)
		prior.Color(u, v)
		return u
	}
	for index := range uint64(tries) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if m.Evaluate(y, draw(index)) != nil {
			continue
		}
		if signal := linalg.Norm(y) / math.Sqrt(float64(len(y))) / paperSigma; s.TruthSignal[0] <= signal && signal <= s.TruthSignal[1] {
			return u, nil
		}
	}
	// A mesh too coarse for the forcing has a signal of another size altogether.
	if s.TruthSignal == paperSignal() {
		return draw(0), nil
	}
	return nil, fmt.Errorf("none of %d prior draws has a signal of %v to %v times 3e-7; widen model.truth_signal", tries, s.TruthSignal[0], s.TruthSignal[1])
}

func (s *settings) Illustrate(u, times []float64) ([]model.Field, error) {
	m, err := heat.New(s.config(s.design()))
	if err != nil {
		return nil, err
	}
	var fields []model.Field
	nodes := model.Field{X1: model.Nodes(s.Elements[0], 3), X2: model.Nodes(s.Elements[1], 1), OnNodes: true}
	for _, t := range times {
		p, err := m.Potential(u, t)
		if err != nil {
			return nil, err
		}
		fields = append(fields, nodes.With(fmt.Sprint("Potential at t = ", t, ": p"), p))
	}
	return fields, nil
}
