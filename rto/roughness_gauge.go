package rto

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

const (
	// A table at the mode spans ±2.4 posterior standard deviations.
	modeSpacing = 0.4
	// An adaptive solver is smooth between its jumps, and one line may meet none.
	modeLines = 3
)

// A gauge measures the noise of one problem's model.
type gauge struct {
	problem *Problem
	level   float64 // the noise, if it is given
}

// atStart measures along a draw from the prior, without derivatives.
func (g gauge) atStart(v []float64) (*Roughness, error) {
	t := g.line(v, 0)
	f, err := t.at(0)
	if errors.Is(err, ErrUndefined) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	draws, err := g.noise(t, f, g.startSpacing(t, f))
	return g.describe(draws, f), err
}

// startSpacing returns a spacing over which F changes by about 1%. It works up
// from a tiny one, since under a wide prior the model may not bear a long one.
func (g gauge) startSpacing(t *table, f []float64) float64 {
	const shortest, longest, share = 1e-12, 0.1, 0.01
	p := g.problem
	wanted := share * max(linalg.Norm(p.whitened(f)), linalg.Norm(p.whitened(p.data)))
	for spacing := shortest; spacing < longest; spacing *= growth {
		other, err := t.at(spacing)
		if err != nil {
			return spacing / growth
		}
		floats.Sub(other, f)
		if change := linalg.Norm(p.whitened(other)); change > wanted/4 {
			return min(longest, spacing*wanted/change)
		}
	}
	return longest
}

// atMode measures along draws from the Laplace approximation.
func (g gauge) atMode(mode *Mode, matrixFree bool) (*Roughness, error) {
	s, err := g.subspace(mode, matrixFree)
	if err != nil {
		return nil, err
	}
	for line := range uint64(modeLines) {
		t := g.line(mode.V, 1+line)
		for i, lambda := range s.Lambda {
			vec.Axpy(t.dv, (1/math.Hypot(1, lambda)-1)*vec.Dot(s.Phi[i], t.dv), s.Phi[i])
		}
		draws, err := g.noise(t, mode.F, modeSpacing)
		if err != nil {
			return nil, err
		}
		if r := g.describe(draws, mode.F); r != nil {
			g.weigh(r, draws, mode, s)
			return r, nil
		}
	}
	return nil, nil
}

func (g gauge) subspace(mode *Mode, matrixFree bool) (*Subspace, error) {
	if matrixFree {
		return RandomizedSubspace(g.problem.ctx, g.problem, mode, 1, 0)
	}
	return NewSubspace(g.problem, mode)
}

// line returns an empty table through v, in a fixed standard normal direction.
func (g gauge) line(v []float64, index uint64) *table {
	t := &table{problem: g.problem, v: v, dv: make([]float64, len(v))}
	stream := random.New(0, "roughness line", index)
	stream.Normals(t.dv)
	return t
}

// noise returns draws of the noise around the value f, or none. A table that the
// model fails on is made shorter: that is no reason to end a run which might
// never have gone there.
func (g gauge) noise(t *table, f []float64, spacing float64) ([][]float64, error) {
	if g.level != 0 {
		return g.givenNoise(f), nil
	}
	for _, shrink := range []float64{1, 1e-1, 1e-3} {
		if draws, err := t.noise(shrink * spacing); err == nil {
			return draws, nil
		}
	}
	return nil, g.problem.ctx.Err()
}

// givenNoise makes up enough draws to give Shift and Jitter to about 10%.
func (g gauge) givenNoise(f []float64) [][]float64 {
	draws := make([][]float64, 50)
	stream := random.New(0, "given roughness", 0)
	for i := range draws {
		draws[i] = make([]float64, len(f))
		stream.Normals(draws[i])
		for k, z := range draws[i] {
			draws[i][k] = math.Copysign(g.level*cmp.Or(f[k], g.problem.data[k]), z)
		}
	}
	return draws
}

// describe returns the level and the sizes of the noise, or nil if there is none.
func (g gauge) describe(draws [][]float64, f []float64) *Roughness {
	p := g.problem
	total := rootMeanSquare(p.whitenedNorms(draws))
	if !(total > 0) {
		return nil
	}
	scale := max(linalg.Norm(p.whitened(f)), linalg.Norm(p.whitened(p.data)), total)
	r := &Roughness{Level: cmp.Or(g.level, total/scale), Sizes: make([]float64, len(f))}
	for i := range r.Sizes {
		for _, draw := range draws {
			r.Sizes[i] = math.Hypot(r.Sizes[i], draw[i]/math.Sqrt(float64(len(draws))))
		}
	}
	// Steps are chosen in units of the sizes. An output that is exact, or too small
	// to matter, must not choose them for the rest.
	typical := rootMeanSquare(r.Sizes)
	for i := range r.Sizes {
		if sigma := p.noise.sigma; sigma != nil {
			typical = sigma[i] * total / math.Sqrt(float64(len(f)))
		}
		r.Sizes[i] = max(r.Sizes[i], typical)
	}
	return r
}

// weigh sets Shift and Jitter. Noise e in G changes a solve's residual by
// (Λ² + I)^(−1/2)·Λ·Ψᵀ·e, and ½‖G‖² by Gᵀ·e.
func (g gauge) weigh(r *Roughness, draws [][]float64, mode *Mode, s *Subspace) {
	shifts, changes := make([]float64, len(draws)), make([]float64, len(draws))
	for k, draw := range draws {
		e := g.problem.whitened(draw)
		for i, lambda := range s.Lambda {
			shifts[k] = math.Hypot(shifts[k], lambda/math.Hypot(1, lambda)*vec.Dot(s.Psi[i], e))
		}
		changes[k] = vec.Dot(mode.G, e)
	}
	r.Shift = rootMeanSquare(shifts)
	// Away from the mode, G has a standard normal part along each of Ψ.
	r.Jitter = math.Hypot(rootMeanSquare(changes), r.Shift)
}

func rootMeanSquare(x []float64) float64 { return floats.Norm(x, 2) / math.Sqrt(float64(len(x))) }
