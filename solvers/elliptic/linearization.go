package elliptic

import (
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// A linearization holds what F(u) computed, from the model's first node on.
type linearization struct {
	model      *Model
	growth     []float64 // exp(u), and a zero beyond x = 1
	resistance []float64 // 1/(growthⱼ + growthⱼ₊₁ + offset)
	// sensitivity is ∂p(x)/∂uᵢ, which is the same for every x up to node i−1.
	sensitivity []float64
	derived     bool // whether sensitivity is up to date
}

// Linearize stores F(u) in y and returns ∇F(u). It costs no more than Evaluate.
func (m *Model) Linearize(y, u []float64, reuse rto.Linearization) (rto.Linearization, error) {
	if err := m.check(len(u), len(y)); err != nil {
		return nil, err
	}
	l, ok := reuse.(*linearization)
	if n := len(u); !ok || l.model != m {
		l = &linearization{m, make([]float64, n+1), make([]float64, n), make([]float64, n), false}
	}
	l.derived = false
	vec.Exp(l.growth[m.first:len(u)], u[m.first:])
	resistances(cpu.Best(), l.resistance[m.first:], l.growth[m.first:], offset)
	p := tally{sum: 1}
	for _, run := range m.segments {
		p.add(vec.Dot(m.load[run.start:run.end], l.resistance[run.start:run.end]))
		for _, s := range run.sensors {
			y[s.index] = p.sum + (p.lost + s.share*m.load[s.face]*l.resistance[s.face])
		}
	}
	return l, nil
}

func (l *linearization) derive() {
	if m := l.model; !l.derived {
		sensitivities(cpu.Best(), l.sensitivity[m.first+1:], l.growth[m.first+1:], m.load[m.first:], l.resistance[m.first:])
		l.derived = true
	}
}

// slope is the derivative of the fall across a face by either node's growth.
func (l *linearization) slope(face int) float64 {
	return -l.model.load[face] * l.resistance[face] * l.resistance[face]
}

// edge returns what a sensor's row of ∇F has at the two nodes of its face,
// besides the sensitivities from the right one on.
func (l *linearization) edge(s sensor) (left, right float64) {
	slope := l.slope(s.face)
	return s.share * slope * l.growth[s.face], (s.share - 1) * slope * l.growth[s.face+1]
}

func (l *linearization) Apply(dy, du []float64) error {
	if err := l.model.check(len(du), len(dy)); err != nil {
		return err
	}
	l.applyRows(1, dy, len(dy), du, len(du))
	return nil
}

// batch is the most rows that applyRows takes.
const batch = 16

func (l *linearization) ApplyBatch(dy, du *mat.Dense) error {
	y, u := dy.RawMatrix(), du.RawMatrix()
	if err := l.model.check(u.Cols, y.Cols); err != nil {
		return err
	}
	if y.Rows != u.Rows {
		return mat.ErrShape
	}
	for i := 0; i < u.Rows; i += batch {
		l.applyRows(min(batch, u.Rows-i), y.Data[i*y.Stride:], y.Stride, u.Data[i*u.Stride:], u.Stride)
	}
	return nil
}

func (l *linearization) applyRows(rows int, dy []float64, yStride int, du []float64, uStride int) {
	l.derive()
	var totals, parts [batch]float64
	total, part := totals[:rows], parts[:rows]
	for _, run := range l.model.segments {
		vec.DotRows(part, du[run.start:], uStride, l.sensitivity[run.start:run.end])
		for i := range total {
			total[i] += part[i]
		}
		for _, s := range run.sensors {
			left, right := l.edge(s)
			for i, sum := range total {
				at := i*uStride + s.face
				dy[i*yStride+s.index] = sum + (left*du[at] + right*du[at+1])
			}
		}
	}
}

func (l *linearization) ApplyAdjoint(du, dy []float64) error {
	m := l.model
	if err := m.check(len(du), len(dy)); err != nil {
		return err
	}
	l.derive()
	clear(du)
	weight := 0.0 // of the sensors to the left
	for i := len(m.segments) - 1; i >= 0; i-- {
		run := m.segments[i]
		for _, s := range run.sensors {
			left, right := l.edge(s)
			du[s.face] += left * dy[s.index]
			du[s.face+1] += right * dy[s.index]
			weight += dy[s.index]
		}
		vec.Axpy(du[run.start:run.end], weight, l.sensitivity[run.start:run.end])
	}
	return nil
}

func (l *linearization) Jacobian(dst *mat.Dense) error {
	rows, columns := dst.Dims()
	if err := l.model.check(columns, rows); err != nil {
		return err
	}
	l.derive()
	for _, s := range l.model.sensors {
		row := dst.RawRowView(s.index)
		clear(row[:s.face])
		copy(row[s.face+1:], l.sensitivity[s.face+1:])
		left, right := l.edge(s)
		row[s.face] = left
		row[s.face+1] += right
	}
	return nil
}

// ApplyHessian sums over faces. With g the growth and r the resistance, a face
// adds weight·slope·gᵢ·(duᵢ − 2r·Σ g·du) at each of its two nodes.
func (l *linearization) ApplyHessian(dst, weights, du []float64) error {
	m, g := l.model, l.growth
	if err := m.check(len(du), len(weights)); err != nil {
		return err
	}
	if err := m.check(len(dst), len(weights)); err != nil {
		return err
	}
	clear(dst)
	passed, next := 0.0, len(m.sensors)-1
	for j := m.first; j < len(du)-1; j++ {
		weight := passed
		for ; next >= 0 && m.sensors[next].face == j; next-- {
			s := m.sensors[next]
			weight += s.share * weights[s.index]
			passed += weights[s.index]
		}
		weight *= l.slope(j)
		bend := 2 * l.resistance[j] * (g[j]*du[j] + g[j+1]*du[j+1])
		dst[j] += weight * g[j] * (du[j] - bend)
		dst[j+1] += weight * g[j+1] * (du[j+1] - bend)
	}
	return nil
}
