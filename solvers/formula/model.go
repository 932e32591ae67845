package formula

import (
	"fmt"
	"slices"
	"sync"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/internal/symbolic"
)

// A Model is an expression bound to its parameters and data. It is an
// [rto.Differentiable], whose linearizations are each an [rto.Jacobianer], an
// [rto.BatchApplier] and an [rto.HessianApplier]. Where the expression has no
// finite value, the observation is not finite.
//
// Beside the data, a model holds at most 256 MB of columns computed from them,
// and a linearization at most 128 MB of derivatives, however many rows there are.
type Model struct {
	n, rows                  int
	slots                    []symbolic.Slot
	program                  *symbolic.Program // its inputs are u, then the Hessian's direction
	value, gradient, hessian *symbolic.Stage
	spare                    sync.Pool // of *linearization, for Evaluate
}

// New binds each variable of e to the parameter or the column of that name.
// The model's parameters are in the order given. A fault that has a place in
// the expression is an [*Error]. A [Binding] offers more kinds of variable.
func New(e *Expression, parameters []string, columns []Column, rows int) (*Model, error) {
	if n := len(parameters); n < 1 || rows < 1 {
		return nil, fmt.Errorf("a formula needs at least one parameter and one row of data, not %d and %d", n, rows)
	}
	b := Binding{Rows: rows}
	for _, name := range parameters {
		b.Parameters = append(b.Parameters, Parameter{Name: name})
	}
	for _, c := range columns {
		b.Columns = append(b.Columns, Column{Name: c.Name, Values: slices.Clone(c.Values)})
	}
	return b.Bind(e)
}

func newModel(scope *symbolic.Scope, e *Expression, rows int) (*Model, error) {
	value, err := scope.Insert(e.tree())
	if err != nil {
		return nil, exported(err)
	}
	m := &Model{n: scope.Inputs(), rows: rows, slots: scope.Slots()}
	inputs := symbolic.Nodes(m.slots)
	gradient := scope.Gradient(value, inputs)
	// The Hessian's action is the gradient of the slope along a direction.
	direction, slope := scope.Reserve(m.n), scope.Number(0)
	for j, slot := range m.slots {
		slope = scope.AddProduct(slope, scope.Input(direction+slot.First, slot.Index), gradient[j])
	}
	m.program = scope.Compile([]symbolic.Node{value}, gradient, scope.Gradient(slope, inputs))
	m.value, m.gradient, m.hessian = &m.program.Stages[0], &m.program.Stages[1], &m.program.Stages[2]
	return m, nil
}

// Dims returns the length of u and the number of rows.
func (m *Model) Dims() (n, rows int) { return m.n, m.rows }

// Uses returns, in order, the entries of u that the expression names.
func (m *Model) Uses() []int { return symbolic.Entries(m.slots) }

// Evaluate stores the expression's value in each row in y.
func (m *Model) Evaluate(y, u []float64) error {
	spare, _ := m.spare.Get().(rto.Linearization)
	at, err := m.Linearize(y, u, spare)
	m.spare.Put(at)
	return err
}

// Linearize implements [rto.Differentiable].
func (m *Model) Linearize(y, u []float64, reuse rto.Linearization) (rto.Linearization, error) {
	l, ok := reuse.(*linearization)
	if !ok || l.model != m {
		l = newLinearization(m)
	}
	if err := l.Check(len(u), len(y)); err != nil {
		return nil, err
	}
	copy(l.inputs, u)
	l.tape.Forget()
	l.Forget()
	l.tape.Fill(y, 0, m.value, 0, m.rows)
	return l, nil
}
