package problem

import (
	"context"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// mask returns the model without the outputs that have no observation, which are
// given in order.
func mask(model rto.Model, missing []int) rto.Model {
	_, outputs := model.Dims()
	m := masked{Model: model, missing: missing, kept: stored.Kept(outputs, missing)}
	if _, exact := model.(rto.Differentiable); exact {
		return maskedDifferentiable{m}
	}
	return m
}

type masked struct {
	rto.Model
	missing, kept []int
}

func (m masked) Dims() (n, observations int) {
	n, _ = m.Model.Dims()
	return n, len(m.kept)
}

func (m masked) Evaluate(y, u []float64) error {
	all := make([]float64, len(m.kept)+len(m.missing))
	err := m.Model.Evaluate(all, u)
	m.gather(y, all)
	return err
}

func (m masked) gather(y, all []float64) {
	for i, output := range m.kept {
		y[i] = all[output]
	}
}

// WithContext implements [rto.Interruptible].
func (m masked) WithContext(ctx context.Context) rto.Model {
	if inner, ok := m.Model.(rto.Interruptible); ok {
		m.Model = inner.WithContext(ctx)
	}
	return mask(m.Model, m.missing)
}

type maskedDifferentiable struct{ masked }

func (m maskedDifferentiable) Linearize(y, u []float64, reuse rto.Linearization) (_ rto.Linearization, err error) {
	at, ok := reuse.(*maskedLinearization)
	if !ok {
		at = &maskedLinearization{model: m.masked, all: make([]float64, len(m.kept)+len(m.missing))}
	}
	inner, err := m.Model.(rto.Differentiable).Linearize(at.all, u, at.inner)
	if err != nil {
		return nil, err
	}
	at.inner = inner
	m.gather(y, at.all)
	return at, nil
}

type maskedLinearization struct {
	model masked
	inner rto.Linearization
	all   []float64
}

func (l *maskedLinearization) Apply(dy, du []float64) error {
	err := l.inner.Apply(l.all, du)
	l.model.gather(dy, l.all)
	return err
}

func (l *maskedLinearization) ApplyAdjoint(du, dy []float64) error {
	clear(l.all)
	for i, output := range l.model.kept {
		l.all[output] = dy[i]
	}
	return l.inner.ApplyAdjoint(du, l.all)
}
