package prior

import (
	"context"
	"fmt"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// Compose returns the model z ↦ F(T(z)), to be sampled under [Standard]. It
// has every optional ability that F has. If F has no derivatives, it is
// differenced in θ, at points inside the support. Compose panics unless F has
// one parameter for each component of t.
func (t Transform) Compose(model rto.Model) rto.Model {
	if n, _ := model.Dims(); n != len(t) {
		panic(fmt.Sprintf("prior: the model has %d parameters but the transform has %d", n, len(t)))
	}
	c := &composed{transform: append(Transform(nil), t...)}
	c.scratch = &sync.Pool{New: func() any { return new(make([]float64, len(t))) }}
	var exact bool
	if c.inner, exact = model.(rto.Differentiable); !exact {
		c.inner = rto.Differenced(model, t.ranges())
	}
	return c
}

// ranges lets a model be differenced in θ. Differences in z would be badly
// scaled: far in a tail, or under a wide prior, a small step in z is lost in θ
// or is huge there.
func (t Transform) ranges() []rto.Range {
	ranges := make([]rto.Range, len(t))
	for j, p := range t {
		ranges[j].Lower, ranges[j].Upper = p.Support()
		if !p.logarithmic {
			_, ranges[j].Spread, _ = p.At(0)
		}
	}
	return ranges
}

type composed struct {
	inner     rto.Differentiable
	transform Transform
	scratch   *sync.Pool // of *[]float64, for Evaluate's θ
}

func (c *composed) Dims() (n, m int) { return c.inner.Dims() }

func (c *composed) WithContext(ctx context.Context) rto.Model {
	inner, ok := c.inner.(rto.Interruptible)
	if !ok {
		return c
	}
	return &composed{inner.WithContext(ctx).(rto.Differentiable), c.transform, c.scratch}
}

func (c *composed) Roughness() *rto.Roughness {
	if inner, ok := c.inner.(rto.Rough); ok {
		return inner.Roughness()
	}
	return nil
}

func (c *composed) Evaluate(y, z []float64) error {
	if err := length.Check("z", z, len(c.transform)); err != nil {
		return err
	}
	theta := c.scratch.Get().(*[]float64)
	defer c.scratch.Put(theta)
	c.transform.ToUser(*theta, z)
	if !vec.Finite(*theta) {
		return rto.ErrUndefined
	}
	return c.inner.Evaluate(y, *theta)
}

func (c *composed) Linearize(y, z []float64, reuse rto.Linearization) (rto.Linearization, error) {
	if err := length.Check("z", z, len(c.transform)); err != nil {
		return nil, err
	}
	var l *chain
	if earlier, ok := reuse.(interface{ storage() *chain }); ok {
		l = earlier.storage()
	} else {
		n := len(z)
		l = &chain{theta: make([]float64, n), slope: make([]float64, n), curvature: make([]float64, n)}
	}
	for j := range c.transform {
		l.theta[j], l.slope[j], l.curvature[j] = c.transform[j].At(z[j])
	}
	if !vec.Finite(l.theta) {
		return nil, rto.ErrUndefined
	}
	inner, err := c.inner.Linearize(y, l.theta, l.inner)
	if err != nil {
		return nil, err
	}
	l.inner = inner
	_, whole := inner.(rto.Jacobianer)
	_, second := inner.(rto.HessianApplier)
	switch {
	case whole && second:
		return withBoth{withHessian{l}}, nil
	case whole:
		return withJacobian{l}, nil
	case second:
		return withHessian{l}, nil
	default:
		return l, nil
	}
}

// A chain is the linearization ∇F(θ)·diag(T′).
type chain struct {
	inner            rto.Linearization
	slope, curvature []float64 // T′ and T″
	theta            []float64 // scratch space once inner is made
	directions       mat.Dense
}

// These add the abilities that a chain has only if its inner linearization
// does. Each is one pointer, so making an interface of it does not allocate.
type (
	withJacobian struct{ *chain }
	withHessian  struct{ *chain }
	withBoth     struct{ withHessian }
)

func (l *chain) storage() *chain { return l }

// scale stores diag(T′)·x in dst.
func (l *chain) scale(dst, x []float64) {
	checkLengths(len(l.slope), dst, x)
	for j, slope := range l.slope {
		dst[j] = slope * x[j]
	}
}

func (l *chain) Apply(dy, dz []float64) error {
	l.scale(l.theta, dz)
	return l.inner.Apply(dy, l.theta)
}

func (l *chain) ApplyAdjoint(dz, dy []float64) error {
	err := l.inner.ApplyAdjoint(dz, dy)
	l.scale(dz, dz)
	return err
}

func (l *chain) ApplyBatch(dy, dz *mat.Dense) error {
	k, n := dz.Dims()
	batch, ok := l.inner.(rto.BatchApplier)
	if !ok {
		for i := range k {
			if err := l.Apply(dy.RawRowView(i), dz.RawRowView(i)); err != nil {
				return err
			}
		}
		return nil
	}
	l.directions.Reset()
	l.directions.ReuseAs(k, n)
	for i := range k {
		l.scale(l.directions.RawRowView(i), dz.RawRowView(i))
	}
	return batch.ApplyBatch(dy, &l.directions)
}

func (l withJacobian) Jacobian(dst *mat.Dense) error {
	err := l.inner.(rto.Jacobianer).Jacobian(dst)
	for i := range dst.RawMatrix().Rows {
		l.scale(dst.RawRowView(i), dst.RawRowView(i))
	}
	return err
}

func (l withBoth) Jacobian(dst *mat.Dense) error { return withJacobian(l.withHessian).Jacobian(dst) }

// ApplyHessian computes T′∘(H·(T′∘dz)) + T″∘(∇Fᵀ·weights)∘dz.
func (l withHessian) ApplyHessian(dst, weights, dz []float64) error {
	l.scale(l.theta, dz)
	if err := l.inner.(rto.HessianApplier).ApplyHessian(dst, weights, l.theta); err != nil {
		return err
	}
	gradient := l.theta
	if err := l.inner.ApplyAdjoint(gradient, weights); err != nil {
		return err
	}
	for j := range dst {
		dst[j] = l.slope[j]*dst[j] + l.curvature[j]*gradient[j]*dz[j]
	}
	return nil
}
