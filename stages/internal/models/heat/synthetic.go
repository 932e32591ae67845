package heat

import (
	"context"
	"fmt"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/solvers/heat"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/record"
)

func (s *settings) Generator() model.Builtin {
	g := *s
	g.Elements = s.TruthElements
	return &g
}

func (s *settings) Synthesize(ctx context.Context, seed uint64) (record.Vectors, record.Field, error) {
	u, err := s.truth(ctx, seed)
	if err != nil {
		return nil, record.Field{}, err
	}
	columns := s.design()
	m, err := heat.New(s.config(columns))
	if err != nil {
		return nil, record.Field{}, err
	}
	y := make([]float64, len(columns.Get("t")))
	return append(columns, record.Vector{Name: "y", Values: y}), s.grid(false).With("u", u), m.Evaluate(y, u)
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

func (s *settings) Scene(u, times []float64) (record.Fields, error) {
	m, err := heat.New(s.config(s.design()))
	if err != nil {
		return nil, err
	}
	var fields record.Fields
	for _, t := range times {
		p, err := m.Potential(u, t)
		if err != nil {
			return nil, err
		}
		fields = append(fields, s.grid(true).With(fmt.Sprint("t = ", t), p))
	}
	return fields, nil
}
