package parameters

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
)

// fix returns the model of the entries of u at the given places. The other entries
// keep their values, and are never differenced.
func fix(model rto.Model, u []float64, places []int) rto.Model {
	f := partial{model, u, places}
	if _, exact := model.(rto.Differentiable); exact {
		return partialDifferentiable{f}
	}
	return f
}

type partial struct {
	rto.Model
	u      []float64
	places []int
}

func (p partial) Dims() (n, m int) {
	_, m = p.Model.Dims()
	return len(p.places), m
}

func (p partial) WithContext(ctx context.Context) rto.Model {
	if slow, ok := p.Model.(rto.Interruptible); ok {
		p.Model = slow.WithContext(ctx)
	}
	return fix(p.Model, p.u, p.places)
}

// spread stores the free entries in whole, and returns it.
func (p partial) spread(whole, free []float64) []float64 {
	for i, place := range p.places {
		whole[place] = free[i]
	}
	return whole
}

func (p partial) Evaluate(y, free []float64) error {
	return p.Model.Evaluate(y, p.spread(slices.Clone(p.u), free))
}

type partialDifferentiable struct{ partial }

func (p partialDifferentiable) Linearize(y, free []float64, reuse rto.Linearization) (rto.Linearization, error) {
	l, ok := reuse.(*partialLinearization)
	if !ok {
		l = &partialLinearization{partial: p.partial, whole: make([]float64, len(p.u))}
	}
	copy(l.whole, p.u)
	at, err := p.Model.(rto.Differentiable).Linearize(y, p.spread(l.whole, free), l.at)
	if err != nil {
		return nil, err
	}
	l.at = at
	return l, nil
}

type partialLinearization struct {
	partial
	at         rto.Linearization
	whole      []float64
	directions mat.Dense
}

func (l *partialLinearization) Apply(dy, du []float64) error {
	clear(l.whole)
	return l.at.Apply(dy, l.spread(l.whole, du))
}

func (l *partialLinearization) ApplyAdjoint(du, dy []float64) error {
	err := l.at.ApplyAdjoint(l.whole, dy)
	for i, place := range l.places {
		du[i] = l.whole[place]
	}
	return err
}

func (l *partialLinearization) ApplyBatch(dy, du *mat.Dense) error {
	k, _ := du.Dims()
	batch, ok := l.at.(rto.BatchApplier)
	if !ok {
		for i := range k {
			if err := l.Apply(dy.RawRowView(i), du.RawRowView(i)); err != nil {
				return err
			}
		}
		return nil
	}
	l.directions.Reset()
	l.directions.ReuseAs(k, len(l.whole))
	for i := range k {
		l.spread(l.directions.RawRowView(i), du.RawRowView(i))
	}
	return batch.ApplyBatch(dy, &l.directions)
}
