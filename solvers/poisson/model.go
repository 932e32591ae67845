// Package poisson is the benchmark of Aristoff and Bangerth: the coefficient
// κ = exp(u) in
//
//	−∇·(κ∇p) = 10   on the unit square,   p = 0 on its boundary,
//
// inferred from point values of the potential p. κ is constant on each of 8×8
// cells, and p is discretized by bilinear elements.
package poisson

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/internal/lanes"
	"github.com/rtolab/rtolab/solvers/internal/strips"
)

// stiffness is a square element's matrix for κ = 1. The entry for corners a and
// b is at a^b, and corner c is c/2 steps along x1 and c%2 along x2 from the first.
var stiffness = [4]float64{4.0 / 6, -1.0 / 6, -1.0 / 6, -2.0 / 6}

// A Model maps u = log κ, one value a cell with x1 running fastest, to the
// observations. It implements [rto.Differentiable].
type Model struct {
	plan    *strips.Plan
	load    []float64 // the right-hand side, as a field
	cells   []int32   // of the elements, in the order of the factor's Kappa
	sensors []sensor
	idle    sync.Pool // of *linearization, for Evaluate
}

// A sensor interpolates bilinearly between four nodes. Those on the boundary have
// no weight, so that its adjoint loads none of them.
type sensor struct {
	// A node's index in a field is start·columns + lane.
	start, lane [4]int
	weights     [4]float64
}

// New returns the model that c describes.
func New(c Config) (*Model, error) {
	// On a square the cuts between strips take most of the time, so four strips are
	// faster than eight: by 1.2 to 1.6 times, from 128 elements down to 16.
	return newAtLevel(c, min(cpu.Best(), cpu.AVX2))
}

func newAtLevel(c Config, level cpu.Level) (*Model, error) {
	if err := c.validate(); err != nil {
		return nil, err
	}
	n := c.Elements
	plan := strips.NewPlan(strips.NewLayout(lanes.Kernels{Level: level}, n, n).Enclosed())
	m := &Model{plan: plan, load: lanes.Make(plan.FieldSize(1))}
	for i := 1; i < n; i++ {
		for j := 1; j < n; j++ {
			m.load[m.index(i, j)] = source / float64(n*n)
		}
	}
	// The number of lanes divides Cells, so the strips need no padding.
	for line := range plan.Span {
		for j := range n {
			for lane := range plan.Lanes {
				i := lane*plan.Span + line
				m.cells = append(m.cells, int32(j*Cells/n*Cells+i*Cells/n))
			}
		}
	}
	for _, p := range c.Points {
		m.sensors = append(m.sensors, m.newSensor(p))
	}
	m.idle.New = func() any { return m.newLinearization() }
	return m, nil
}

// index returns the place of node (i, j) in a field of one column.
func (m *Model) index(i, j int) int { return m.plan.Index(m.plan.Slot(i, j), 0, 1) }

func (m *Model) newSensor(p Point) (s sensor) {
	n := m.plan.NX
	s1, s2 := p.X1*float64(n), p.X2*float64(n)
	first1, first2 := min(int(s1), n-1), min(int(s2), n-1)
	s1, s2 = s1-float64(first1), s2-float64(first2)
	for c, weight := range [4]float64{(1 - s1) * (1 - s2), (1 - s1) * s2, s1 * (1 - s2), s1 * s2} {
		i, j := first1+c/2, first2+c%2
		s.lane[c] = m.index(i, j) % m.plan.Lanes
		s.start[c] = m.index(i, j) - s.lane[c]
		if i%n != 0 && j%n != 0 {
			s.weights[c] = weight
		}
	}
	return s
}

// observe stores in y what the sensors read of a field's first column.
func (m *Model) observe(y, field []float64, columns int) {
	for i := range m.sensors {
		s := &m.sensors[i]
		corner := func(c int) float64 { return s.weights[c] * field[s.start[c]*columns+s.lane[c]] }
		y[i] = corner(0) + corner(1) + corner(2) + corner(3)
	}
}

// inject adds the adjoint of observe to a load of one column.
func (m *Model) inject(load, y []float64) {
	for i := range m.sensors {
		s := &m.sensors[i]
		for c, weight := range &s.weights {
			load[s.start[c]+s.lane[c]] += weight * y[i]
		}
	}
}

// Dims returns the numbers of cells and observations.
func (m *Model) Dims() (cells, observations int) { return Cells * Cells, len(m.sensors) }

// Evaluate stores the observations in y. If κ overflows or underflows, or the
// factorization fails, the error is [rto.ErrUndefined].
func (m *Model) Evaluate(y, u []float64) error {
	l := m.idle.Get().(*linearization)
	defer m.idle.Put(l)
	return l.moveTo(y, u)
}

// Linearize is Evaluate that also returns the exact derivative of the discrete
// model. Each product with it, or with its adjoint, is one more solve with the
// same factors. The derivative is an [rto.BatchApplier] and an [rto.Jacobianer].
func (m *Model) Linearize(y, u []float64, reuse rto.Linearization) (rto.Linearization, error) {
	l, ok := reuse.(*linearization)
	if !ok || l.Model != m {
		l = m.newLinearization()
	}
	if err := l.moveTo(y, u); err != nil {
		return nil, err
	}
	return l, nil
}

// fits returns an error unless the lengths are those of the model.
func (m *Model) fits(u, y []float64) error {
	if err := cmp.Or(length.Check("u", u, Cells*Cells), length.Check("y", y, len(m.sensors))); err != nil {
		return fmt.Errorf("poisson: %w", err)
	}
	return nil
}
