package ode

import (
	"math"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
)

// A radau stepper solves zᵢ = h·Σ aᵢⱼ·f(y + zⱼ) for the stages y + zᵢ.
type radau struct {
	*field
	gauge            *gauge
	tolerance        float64
	newton, filter   *linalg.LU // of I − A⊗h·∂f/∂y, and of γ·I − h·∂f/∂y
	z, rates, change []float64  // by stage, then by state
}

func newRadau(f *field, g *gauge, tolerance float64) *radau {
	size := radauStages * f.d
	return &radau{
		field: f, gauge: g,
		// The estimate goes as h⁴ and the error as h⁶; this is Hairer and Wanner's conversion.
		tolerance: 0.1 * math.Pow(tolerance, 2.0/3),
		newton:    linalg.NewLU(size), filter: linalg.NewLU(f.d),
		z: make([]float64, size), rates: make([]float64, size), change: make([]float64, size),
	}
}

func (m *radau) nodes() []float64 { return radauC[:] }
func (m *radau) order() int       { return 4 }

func (m *radau) try(next, stages []float64, s *state, h, blur float64) float64 {
	d := m.d
	m.inputs[m.time], m.inputs[m.step] = m.start+s.t, h
	for r, state := range m.y {
		*state = s.y[r]
	}
	m.differentiate(0, 1)
	if !m.factorNewton(0, 0) || !m.factorFilter() || !m.solveStages(stages, s, h, blur) {
		return math.Inf(1)
	}
	copy(next, stages[(radauStages-1)*d:])
	estimate := m.change[:d]
	for r := range estimate {
		estimate[r] = h*s.rate[r] + radauError[0]*m.z[r] + radauError[1]*m.z[d+r] + radauError[2]*m.z[2*d+r]
	}
	m.filter.Solve(estimate)
	return m.squaredNorm(estimate, s.y, next, blur)
}

// factorNewton factorizes I − A⊗h·∂f/∂y, taking the derivative for stage j from
// row first+j·stride of the series.
func (m *radau) factorNewton(first, stride int) bool {
	d, size := m.d, radauStages*m.d
	a := diagonal(m.newton.A, size, 1)
	for k, e := range m.inStates {
		slopes := m.inState(k)
		for i := range radauStages {
			for j, weight := range &radauA[i] {
				a[(i*d+e.row)*size+j*d+e.column] -= weight * slopes[first+j*stride]
			}
		}
	}
	return m.newton.Factor()
}

func (m *radau) factorFilter() bool {
	a := diagonal(m.filter.A, m.d, radauGamma)
	for k, e := range m.inStates {
		a[e.row*m.d+e.column] -= m.inState(k)[0]
	}
	return m.filter.Factor()
}

// diagonal makes a the n×n matrix value·I.
func diagonal(a []float64, n int, value float64) []float64 {
	clear(a)
	for i := range n {
		a[i*n+i] = value
	}
	return a
}

// solveStages is a simplified Newton iteration. The sensitivities are those of
// the exact stages, so it goes on far below the tolerance.
func (m *radau) solveStages(stages []float64, s *state, h, blur float64) bool {
	const (
		// Squares of a correction's size, in units of the allowed error.
		converged = 1e-10
		rounding  = 1e-4 // as far as a state near its floor can get
		// A state that starts at zero may first move in the second or third iteration.
		patience   = 3
		iterations = 15
	)
	d := m.d
	clear(m.z)
	for i := range radauStages {
		copy(stages[i*d:], s.y)
	}
	previous := 0.0
	for iteration := range iterations {
		for i, c := range radauC {
			m.rate(m.rates[i*d:], s.t+c*h, stages[i*d:])
		}
		for i, a := range &radauA {
			for r := range d {
				m.change[i*d+r] = h*(a[0]*m.rates[r]+a[1]*m.rates[d+r]+a[2]*m.rates[2*d+r]) - m.z[i*d+r]
			}
		}
		m.newton.Solve(m.change)
		for i := range radauStages {
			for r, y := range s.y {
				m.z[i*d+r] += m.change[i*d+r]
				stages[i*d+r] = y + m.z[i*d+r]
			}
		}
		size := 0.0
		for i := range radauStages {
			size += m.squaredNorm(m.change[i*d:][:d], s.y, stages[(radauStages-1)*d:], blur)
		}
		switch {
		case !finite(size):
			return false
		case size <= converged, iteration > 0 && size < 1 && size*(size/previous) <= converged:
			return true
		case iteration >= patience && size > previous/4:
			return size <= rounding
		}
		previous = size
	}
	return false
}

func (m *radau) squaredNorm(errors, from, to []float64, blur float64) (sum float64) {
	for r, e := range errors {
		sum += square(e / m.gauge.allowance(r, from[r], to[r], m.tolerance, blur))
	}
	return sum
}
