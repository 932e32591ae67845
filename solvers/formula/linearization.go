package formula

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A linearization forms the whole Jacobian when it is first asked for a
// product: in reverse mode that costs only a few evaluations.
type linearization struct {
	tape
	model   *Model
	columns []float64 // ∇Fᵀ, n×rows
	formed  bool
}

func (l *linearization) form() {
	if l.formed {
		return
	}
	if l.columns == nil {
		l.columns = make([]float64, l.model.n*l.rows)
	}
	for first, end := 0, 0; first < l.rows; first = end {
		end = l.run(first, l.model.gradient.count)
		for j, result := range l.model.gradient.results {
			l.store(l.columns[j*l.rows:][first:end], result)
		}
	}
	l.formed = true
}

func (l *linearization) Apply(dy, du []float64) error {
	l.form()
	clear(dy)
	vec.AddRows(dy, dy, l.columns, l.rows, du)
	return nil
}

func (l *linearization) ApplyAdjoint(du, dy []float64) error {
	l.form()
	vec.DotRows(du, l.columns, l.rows, dy)
	return nil
}

func (l *linearization) ApplyBatch(dy, du *mat.Dense) error {
	l.form()
	dy.Zero()
	in, out := du.RawMatrix(), dy.RawMatrix()
	vec.MulAdd(in.Rows, l.rows, in.Cols, 1, in.Data, in.Stride, l.columns, l.rows, out.Data, out.Stride)
	return nil
}

func (l *linearization) Jacobian(dst *mat.Dense) error {
	l.form()
	for j := range l.model.n {
		dst.SetCol(j, l.columns[j*l.rows:(j+1)*l.rows])
	}
	return nil
}

func (l *linearization) ApplyHessian(dst, weights, du []float64) error {
	m := l.model
	copy(l.inputs[m.n:], du)
	l.done = min(l.done, m.gradient.count)
	clear(dst)
	for first, end := 0, 0; first < l.rows; first = end {
		end = l.run(first, m.hessian.count)
		for j, result := range m.hessian.results {
			if value := l.values[result]; l.nodes[result].scalar {
				dst[j] += value[0] * floats.Sum(weights[first:end])
			} else {
				dst[j] += vec.Dot(value, weights[first:end])
			}
		}
	}
	return nil
}
