package main

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
)

// A membrane on an elastic foundation of stiffness k deflects under a unit load by
//
//	−Δp + k·p = 1 on the unit square,   p = 0 on its boundary.
//
// It is solved by finite volumes, and observed in the cells that hold the sensors.
type membrane struct {
	cells    int
	observed []int
}

func stiffness(u float64) float64 { return 50 * math.Exp(u) }

func newMembrane(cells int, x1, x2 []float64) *membrane {
	cell := func(x float64) int { return min(int(x*float64(cells)), cells-1) }
	m := &membrane{cells: cells}
	for i := range x1 {
		m.observed = append(m.observed, cell(x1[i])*cells+cell(x2[i]))
	}
	return m
}

func (m *membrane) Dims() (n, observations int) { return m.cells * m.cells, len(m.observed) }

func (m *membrane) Evaluate(y, u []float64) error {
	_, err := m.Linearize(y, u, nil)
	return err
}

func (m *membrane) Linearize(y, u []float64, _ rto.Linearization) (rto.Linearization, error) {
	at, err := m.solve(u)
	if err != nil {
		return nil, err
	}
	for i, j := range m.observed {
		y[i] = at.p.AtVec(j)
	}
	return at, nil
}

// A solution has the derivative ∂p/∂u = −A⁻¹·diag(k·p), where A·p = 1.
type solution struct {
	*membrane
	factor mat.BandCholesky
	p, kp  mat.VecDense
}

func (m *membrane) solve(u []float64) (*solution, error) {
	n, coupling := len(u), float64(m.cells*m.cells) // 1/h²
	a, k, load := mat.NewSymBandDense(n, m.cells, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	for j := range n {
		k.SetVec(j, stiffness(u[j]))
		load.SetVec(j, 1)
		diagonal := 4*coupling + k.AtVec(j)
		for _, stride := range []int{1, m.cells} {
			position := j / stride % m.cells
			if position == 0 || position == m.cells-1 {
				diagonal += coupling // the boundary is half a cell away
			}
			if position < m.cells-1 {
				a.SetSymBand(j, j+stride, -coupling)
			}
		}
		a.SetSymBand(j, j, diagonal)
	}
	at := &solution{membrane: m}
	if !at.factor.Factorize(a) || at.factor.SolveVecTo(&at.p, load) != nil {
		return nil, rto.ErrUndefined
	}
	at.kp.MulElemVec(k, &at.p)
	return at, nil
}

func (s *solution) Apply(dy, du []float64) error {
	var dp mat.VecDense
	dp.MulElemVec(&s.kp, mat.NewVecDense(len(du), du))
	err := s.factor.SolveVecTo(&dp, &dp)
	for i, j := range s.observed {
		dy[i] = -dp.AtVec(j)
	}
	return err
}

func (s *solution) ApplyAdjoint(du, dy []float64) error {
	clear(du)
	for i, j := range s.observed {
		du[j] -= dy[i]
	}
	adjoint := mat.NewVecDense(len(du), du)
	err := s.factor.SolveVecTo(adjoint, adjoint)
	adjoint.MulElemVec(adjoint, &s.kp)
	return err
}
