package poissonmodel

import (
	"context"

	"github.com/rtolab/rtolab/solvers/poisson"
	"github.com/rtolab/rtolab/stages/model"
)

// Synthetic leaves the prior and the model's own mesh out of the generator, so that
// a sweep over them keeps one set of data.
func (s *settings) Synthetic() model.Synthetic {
	generator := &settings{Elements: s.TruthElements, Sensors: s.Sensors}
	return model.Synthetic{Observations: len(s.Sensors), Sigma: poisson.BenchmarkSigma, Generator: generator}
}

func (s *settings) Synthesize(context.Context, uint64) (model.Truth, error) {
	var points []poisson.Point
	var x1, x2 []float64
	for _, x := range s.Sensors {
		points, x1, x2 = append(points, poisson.Point{X1: x[0], X2: x[1]}), append(x1, x[0]), append(x2, x[1])
	}
	u := poisson.BenchmarkTruth()
	y, err := s.potential(u, points)
	return model.Truth{U: s.Grid().With("u", u), Inputs: model.Columns{{Name: "x1", Values: x1}, {Name: "x2", Values: x2}}, Y: y}, err
}

func (s *settings) Illustrate(u, _ []float64) ([]model.Field, error) {
	shown := min(s.Elements, 64) // elements along a side: enough for a smooth picture
	nodes := model.Field{X1: model.Nodes(shown, 1), X2: model.Nodes(shown, 1), OnNodes: true}
	points := make([]poisson.Point, nodes.Size())
	for j := range points {
		x := nodes.Place(j)
		points[j] = poisson.Point{X1: x[0], X2: x[1]}
	}
	p, err := s.potential(u, points)
	return []model.Field{nodes.With("Potential: p", p)}, err
}

func (s *settings) potential(u []float64, points []poisson.Point) ([]float64, error) {
	m, err := poisson.New(poisson.Config{Elements: s.Elements, Points: points})
	if err != nil {
		return nil, err
	}
	p := make([]float64, len(points))
	return p, m.Evaluate(p, u)
}
