package ode

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/solvers/internal/symbolic"
)

// A Model is a system bound to its parameters and data. It is an
// [rto.Differentiable] and an [rto.Interruptible], whose linearizations are
// each an [rto.Jacobianer] and an [rto.BatchApplier]. Where a trajectory cannot
// be followed to its end, it returns an error that wraps [rto.ErrUndefined].
type Model struct {
	*compiled
	ctx context.Context
}

// compiled is what the copies of a model with different contexts share.
type compiled struct {
	n, rows  int
	options  Options
	schedule *schedule
	dynamics *dynamics
	slots    []symbolic.Slot
	// The stages of observed are the expression, and its total derivative in each
	// slot. Its inputs are u; from states on, each state at each point; and from
	// slopes on, each sensitivity at each point.
	observed               *symbolic.Program
	states, slopes, inputs int
	spare                  sync.Pool // of *linearization, for Evaluate
}

// New binds a system to its parameters and data. A fault in one part of the
// system is an [*Error].
func New(system System, b formula.Binding, options Options) (*Model, error) {
	options, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	if err := system.check(); err != nil {
		return nil, err
	}
	var scopes [2]*symbolic.Scope
	for i := range scopes {
		if scopes[i], err = symbolic.NewScope(symbolic.Binding[formula.Column](b)); err != nil {
			return nil, err
		}
	}
	c := &compiled{n: scopes[0].Inputs(), rows: b.Rows, options: options}
	if c.schedule, err = newSchedule(&system, b); err != nil {
		return nil, err
	}
	if c.dynamics, err = newDynamics(&system, scopes[0], c.schedule); err != nil {
		return nil, err
	}
	if err := c.compileObserved(&system, scopes[1]); err != nil {
		return nil, newError(ObservedPart, "", err)
	}
	return &Model{c, context.Background()}, nil
}

func (c *compiled) compileObserved(system *System, scope *symbolic.Scope) error {
	f, points := c.dynamics, len(c.schedule.elapsed)
	c.states, c.slopes = scope.Reserve(f.d*points), scope.Reserve(f.d*len(f.slots)*points)
	c.inputs = scope.Inputs()
	var states []symbolic.Node
	for r, state := range system.States {
		states = append(states, scope.Input(c.states+r*points, c.schedule.point))
		scope.Define(state.Name, states[r]) // the dynamics have accepted the name
	}
	value, err := scope.Insert(tree(system.Observed))
	if err != nil {
		return err
	}
	own := scope.Slots()
	gradient := scope.Gradient(value, slices.Concat(states, symbolic.Nodes(own)))
	c.slots = slices.SortedFunc(slices.Values(slices.Concat(own, f.slots)), symbolic.Slot.Compare)
	c.slots = slices.CompactFunc(c.slots, func(a, b symbolic.Slot) bool { return a.Compare(b) == 0 })
	totals := slices.Repeat([]symbolic.Node{scope.Number(0)}, len(c.slots))
	for j, slot := range c.slots {
		if k, direct := slices.BinarySearchFunc(own, slot, symbolic.Slot.Compare); direct {
			totals[j] = gradient[f.d+k]
		}
		k, dynamic := slices.BinarySearchFunc(f.slots, slot, symbolic.Slot.Compare)
		for r := 0; r < f.d && dynamic; r++ {
			sensitivity := scope.Input(c.slopes+(r*len(f.slots)+k)*points, c.schedule.point)
			totals[j] = scope.AddProduct(totals[j], gradient[r], sensitivity)
		}
	}
	c.observed = scope.Compile([]symbolic.Node{value}, totals)
	return nil
}

// Dims returns the length of u and the number of rows.
func (m *Model) Dims() (n, rows int) { return m.n, m.rows }

// Uses returns, in order, the entries of u that the system names.
func (m *Model) Uses() []int { return symbolic.Entries(m.slots) }

// WithContext implements [rto.Interruptible].
func (m *Model) WithContext(ctx context.Context) rto.Model { return &Model{m.compiled, ctx} }

// Evaluate stores the observed expression's value in each row in y.
func (m *Model) Evaluate(y, u []float64) error {
	l, ok := m.spare.Get().(*linearization)
	if !ok {
		l = newLinearization(m.compiled)
	}
	defer m.spare.Put(l)
	return l.evaluate(m.ctx, y, u)
}

// Linearize implements [rto.Differentiable]. It records the steps, which the
// first product then differentiates.
func (m *Model) Linearize(y, u []float64, reuse rto.Linearization) (rto.Linearization, error) {
	l, ok := reuse.(*linearization)
	if !ok || l.model != m.compiled {
		l = newLinearization(m.compiled)
	}
	if err := l.evaluate(m.ctx, y, u); err != nil {
		return nil, err
	}
	return l, nil
}

var errSingular = fmt.Errorf("%w: the equations of a stiff step are singular", rto.ErrUndefined)

// products lets a linearization embed a type and still have a method of its name.
type products = symbolic.Jacobian

type linearization struct {
	*products
	model         *compiled
	ctx           context.Context
	solver        *solver
	sensitivities *sensitivities // made when they are first needed
	followed      bool           // whether inputs holds them
	inputs        []float64
	tape          *symbolic.Tape
}

func newLinearization(c *compiled) *linearization {
	l := &linearization{model: c, inputs: make([]float64, c.inputs), solver: newSolver(newField(c.dynamics, c.schedule.start), c.options)}
	l.tape = c.observed.NewTape(l.inputs, min(c.rows, symbolic.Block))
	l.products = symbolic.NewJacobian(c.slots, c.n, c.rows, l.form)
	return l
}

func (l *linearization) evaluate(ctx context.Context, y, u []float64) error {
	if err := l.Check(len(u), len(y)); err != nil {
		return err
	}
	c, s := l.model, l.solver
	l.ctx, l.followed = ctx, false
	l.Forget()
	copy(l.inputs, u)
	copy(s.inputs, u)
	s.record = record{s.steps[:0], s.stages[:0], s.stops[:0]}
	for i := range c.schedule.subjects {
		if err := s.solve(ctx, l.inputs[c.states:], c.schedule.elapsed, &c.schedule.subjects[i]); err != nil {
			return err
		}
	}
	l.tape.Forget()
	l.tape.Fill(y, 0, &c.observed.Stages[0], 0, c.rows)
	return nil
}

// form is a [symbolic.Former].
func (l *linearization) form(panel []float64, stride, first, end int) error {
	c := l.model
	if l.sensitivities == nil {
		l.sensitivities = newSensitivities(l.solver)
	}
	if !l.followed {
		if err := l.sensitivities.follow(l.ctx, l.inputs[c.slopes:], c.schedule); err != nil {
			return err
		}
		l.followed = true
	}
	l.tape.Fill(panel, stride, &c.observed.Stages[1], first, end)
	return nil
}
