package formula

import "github.com/rtolab/rtolab/solvers/internal/symbolic"

// products lets a linearization embed a type and still have a method of its name.
type products = symbolic.Jacobian

// A linearization forms the Jacobian when it is first asked for a product: in
// reverse mode that costs only a few evaluations.
type linearization struct {
	*products
	model  *Model
	inputs []float64
	tape   *symbolic.Tape
}

func newLinearization(m *Model) *linearization {
	l := &linearization{model: m, inputs: make([]float64, 2*m.n)}
	l.tape = m.program.NewTape(l.inputs, min(m.rows, symbolic.Block))
	l.products = symbolic.NewJacobian(m.slots, m.n, m.rows, l.form)
	return l
}

// form is a [symbolic.Former].
func (l *linearization) form(panel []float64, stride, first, end int) error {
	l.tape.Fill(panel, stride, l.model.gradient, first, end)
	return nil
}

func (l *linearization) ApplyHessian(dst, weights, du []float64) error {
	m := l.model
	for _, n := range []int{len(dst), len(du)} {
		if err := l.Check(n, len(weights)); err != nil {
			return err
		}
	}
	copy(l.inputs[m.n:], du)
	l.tape.ForgetAfter(m.gradient)
	clear(dst)
	for first := 0; first < m.rows; first += symbolic.Block {
		end := min(first+symbolic.Block, m.rows)
		l.tape.Run(m.hessian, first, end)
		for j, result := range m.hessian.Results {
			m.slots[j].AddAdjoint(dst, l.tape.Value(result), weights[first:end], first)
		}
	}
	return nil
}
