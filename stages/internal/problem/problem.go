// Package problem joins a model's settings, a prior and stored data into an
// inverse problem. Every numerical stage opens its problem here.
package problem

import (
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/stages/internal/parameters"
)

// A Spec is the settings that, with a data entry, give an inverse problem.
type Spec struct {
	ModelRef
	// At most one of these is set, and neither need be for a model with its own prior.
	Prior *Prior          `json:"prior"`
	Set   *parameters.Set `json:"parameters"`
	// BlackBox says that nothing is known of the model's speed or precision, so its
	// calls are counted and its numerical noise is measured.
	BlackBox  bool     `json:"black_box"`
	Numerical *float64 `json:"noise.numerical"` // the level of that noise, if it is given
}

// A Problem is ready for sampling.
type Problem struct {
	// Problem is nil if noise levels or prior scales are unknown, and Hierarchy is
	// nil otherwise. The parameters u of a Hierarchy are its θ.
	*rto.Problem
	Hierarchy *hierarchy.Problem
	Vector    *parameters.Vector // nil without a Set
	// Report stores in dst the Reported components that results are given in.
	Report   func(dst, u []float64)
	Reported int
	Rough    *rto.Roughness // nil for a clean model

	start func(given []float64) (u []float64, err error)
}

// Dims returns the numbers of parameters and of observations.
func (p *Problem) Dims() (n, m int) {
	if p.Hierarchy != nil {
		return p.Hierarchy.Dims()
	}
	return p.Problem.Dims()
}

// Start maps prior.start, which may be nil, or else the starts of the Set, to u.
func (p *Problem) Start(given []float64) ([]float64, error) { return p.start(given) }

// Ordinary returns the problem with any unknown noise levels and prior scales held as
// they are at u, and u as a point of it.
func (p *Problem) Ordinary(u []float64) (*rto.Problem, []float64, error) {
	if p.Hierarchy != nil {
		return p.Hierarchy.Given(u)
	}
	return p.Problem, u, nil
}

// Predictor returns a function from u to the model's output, which each call overwrites.
func (p *Problem) Predictor() func(u []float64) ([]float64, error) {
	if p.Hierarchy != nil {
		return p.Hierarchy.NewTarget().Predict
	}
	e := p.NewEvaluator()
	return func(u []float64) ([]float64, error) {
		copy(e.U, u)
		return e.F, e.Update()
	}
}
