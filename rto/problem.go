package rto

import (
	"context"
	"errors"
	"fmt"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A Problem is the inverse problem y = F(u) + noise, u ~ prior. Samplers see
// it in whitened variables,
//
//	u = mean + S_pr·v,   G(v) = S_obs⁻¹·(F(u) − y),
//
// where the posterior is proportional to exp(−½‖v‖² − ½‖G(v)‖²).
type Problem struct {
	model Differentiable
	prior Prior
	noise *Noise
	data  []float64
	ctx   context.Context // ends every evaluation
}

// NewProblem checks that the parts fit together.
func NewProblem(model Model, prior Prior, noise *Noise, data []float64) (*Problem, error) {
	n, m := model.Dims()
	switch {
	case n < 1 || m < 1:
		return nil, fmt.Errorf("the model maps %d parameters to %d observations; it needs at least one of each", n, m)
	case len(prior.Mean()) != n:
		return nil, fmt.Errorf("the model has %d parameters but the prior has %d", n, len(prior.Mean()))
	case len(data) != m:
		return nil, fmt.Errorf("the model gives %d observations but the data has %d", m, len(data))
	case noise.size() != m:
		return nil, fmt.Errorf("the model gives %d observations but the noise has %d", m, noise.size())
	case !vec.Finite(data):
		return nil, errors.New("the data holds a value that is not finite")
	}
	p := &Problem{prior: prior, noise: noise, data: append([]float64(nil), data...), ctx: context.Background()}
	p.setModel(model)
	return p, nil
}

func (p *Problem) setModel(model Model) {
	if exact, ok := model.(Differentiable); ok {
		p.model = exact
	} else {
		p.model = Differenced(model, priorRanges(p.prior))
	}
}

// Dims returns the numbers of parameters and of observations.
func (p *Problem) Dims() (n, m int) { return p.model.Dims() }

// Prior returns the problem's prior.
func (p *Problem) Prior() Prior { return p.prior }

// Unwhiten stores mean + S_pr·v in u. It panics if a length is wrong.
func (p *Problem) Unwhiten(u, v []float64) {
	length.Must("u", u, len(p.prior.Mean()))
	length.Must("v", v, len(u))
	p.prior.Color(u, v)
	for i, mean := range p.prior.Mean() {
		u[i] += mean
	}
}

// Whiten returns S_pr⁻¹·(u − mean). It panics if the length is wrong.
func (p *Problem) Whiten(u []float64) []float64 {
	length.Must("u", u, len(p.prior.Mean()))
	centred, v := make([]float64, len(u)), make([]float64, len(u))
	for i, mean := range p.prior.Mean() {
		centred[i] = u[i] - mean
	}
	p.prior.Whiten(v, centred)
	return v
}

// residual stores S_obs⁻¹·(f − y) in g.
func (p *Problem) residual(g, f []float64) error {
	for i, y := range p.data {
		g[i] = f[i] - y
	}
	p.noise.whiten(g)
	if !vec.Finite(g) {
		return ErrUndefined
	}
	return nil
}
