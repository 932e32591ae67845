package umbridge

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/calls"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// maxEntries bounds a stored Jacobian, to 2 GB.
const maxEntries = 1 << 28

// A differentiable is a model whose server has Gradient, ApplyJacobian or both.
type differentiable struct {
	*model
	support support
	hessian *hessianTrial
}

// A hessianTrial is what is known of the server's ApplyHessian.
type hessianTrial struct {
	sync.Mutex
	tried, works bool
}

func (d *differentiable) WithContext(ctx context.Context) rto.Model {
	return &differentiable{d.under(ctx), d.support, d.hessian}
}

func (d *differentiable) Linearize(y, u []float64, reuse rto.Linearization) (rto.Linearization, error) {
	if err := d.Evaluate(y, u); err != nil {
		return nil, err
	}
	var l *linearization
	switch earlier := reuse.(type) {
	case *linearization:
		l = earlier
	case secondOrder:
		l = earlier.linearization
	default:
		l = &linearization{}
	}
	l.model, l.point, l.formed = d, *d.requestAt(u), false
	switch works, err := d.hessianWorks(secondOrder{l}); {
	case err != nil:
		return nil, err
	case works:
		return secondOrder{l}, nil
	}
	return l, nil
}

// hessianWorks tries the server's ApplyHessian once, at the first point. The
// Python server refuses every correct result unless the sizes of input and
// output happen to agree; samplers then difference the first derivatives. With
// several input vectors the route is not used, since the protocol does not say
// which of inWrt1 and inWrt2 goes with vec.
func (d *differentiable) hessianWorks(at secondOrder) (bool, error) {
	if !d.support.ApplyHessian || d.inputs.vectors() > 1 {
		return false, nil
	}
	d.hessian.Lock()
	defer d.hessian.Unlock()
	if !d.hessian.tried {
		n, m := d.Dims()
		ones := slices.Repeat([]float64{1}, max(n, m))
		err := at.ApplyHessian(make([]float64, n), ones[:m], ones[:n])
		d.hessian.works = err == nil || errors.Is(err, rto.ErrUndefined)
		if !d.hessian.works && !errors.As(err, new(refusal)) {
			return false, err
		}
		d.hessian.tried = true
	}
	return d.hessian.works, nil
}

// A linearization asks the server for each product until that would cost more
// than the whole Jacobian, or the server lacks the product.
type linearization struct {
	model    *differentiable
	point    request
	jacobian *mat.Dense
	formed   bool
}

func (l *linearization) Apply(dy, du []float64) error {
	if !l.formed && l.model.support.ApplyJacobian {
		return l.forward(dy, du)
	}
	if err := l.form(); err != nil {
		return err
	}
	vec.DotRows(dy, l.jacobian.RawMatrix().Data, len(du), du)
	return nil
}

func (l *linearization) ApplyAdjoint(du, dy []float64) error {
	if !l.formed && l.model.support.Gradient {
		return l.reverse(du, dy)
	}
	if err := l.form(); err != nil {
		return err
	}
	clear(du)
	vec.AddRows(du, du, l.jacobian.RawMatrix().Data, len(du), dy)
	return nil
}

func (l *linearization) ApplyBatch(dy, du *mat.Dense) error {
	k, _ := du.Dims()
	cost, _ := l.model.jacobianCost()
	if !l.model.support.ApplyJacobian || cost <= k*l.model.inputs.vectors()*l.model.outputs.vectors() {
		if err := l.form(); err != nil {
			return err
		}
	}
	// From here on no product changes l, so they may run side by side.
	apply := func(i int) error { return l.Apply(dy.RawRowView(i), du.RawRowView(i)) }
	return calls.From(l.model.client.ctx).Each(k, func() calls.Task { return apply })
}

func (l *linearization) Jacobian(dst *mat.Dense) error {
	if err := l.form(); err != nil {
		return err
	}
	dst.Copy(l.jacobian)
	return nil
}

// jacobianCost returns the least number of calls that give the whole Jacobian,
// and whether they give it row by row.
func (d *differentiable) jacobianCost() (cost int, byRows bool) {
	rows, columns := d.outputs.size()*d.inputs.vectors(), d.inputs.size()*d.outputs.vectors()
	if d.support.Gradient && (rows < columns || !d.support.ApplyJacobian) {
		return rows, true
	}
	return columns, false
}

func (l *linearization) form() error {
	if l.formed {
		return nil
	}
	n, m := l.model.Dims()
	if n > maxEntries/m {
		return fmt.Errorf("the UM-Bridge model's %d×%d Jacobian is too large to store", m, n)
	}
	if l.jacobian == nil {
		l.jacobian = mat.NewDense(m, n, nil)
	}
	product, store, count, size := l.forward, l.jacobian.SetCol, n, m
	if _, byRows := l.model.jacobianCost(); byRows {
		product, store, count, size = l.reverse, l.jacobian.SetRow, m, n
	}
	err := calls.From(l.model.client.ctx).Each(count, func() calls.Task {
		unit, result := make([]float64, count), make([]float64, size)
		return func(i int) error {
			clear(unit)
			unit[i] = 1
			err := product(result, unit)
			store(i, result)
			return err
		}
	})
	l.formed = err == nil
	return err
}

func (l *linearization) forward(dy, du []float64) error {
	m, r := l.model, l.point
	return sumBlocks(dy, m.outputs, du, m.inputs, func(dst []float64, out, in int, x []number) error {
		r.OutWrt, r.InWrt, r.Vec = &out, &in, x
		return m.addProduct(dst, "ApplyJacobian", &r)
	})
}

func (l *linearization) reverse(du, dy []float64) error {
	m, r := l.model, l.point
	return sumBlocks(du, m.inputs, dy, m.outputs, func(dst []float64, in, out int, x []number) error {
		r.OutWrt, r.InWrt, r.Sens = &out, &in, x
		return m.addProduct(dst, "Gradient", &r)
	})
}

// sumBlocks stores A·x in dst, given a function that adds the product of block
// (i, j) of A with part j of x. It skips the parts of x that are zero.
func sumBlocks(dst []float64, rows layout, x []float64, columns layout, add func(dst []float64, i, j int, x []number) error) error {
	if err := defined(x); err != nil {
		return err
	}
	clear(dst)
	for j := range columns.vectors() {
		part := columns.part(x, j)
		if !slices.ContainsFunc(part, func(x float64) bool { return x != 0 }) {
			continue
		}
		for i := range rows.vectors() {
			if err := add(rows.part(dst, i), i, j, numbers(part)); err != nil {
				return err
			}
		}
	}
	return defined(dst)
}

// A secondOrder is a linearization on a server whose ApplyHessian works.
type secondOrder struct{ *linearization }

func (l secondOrder) ApplyHessian(dst, weights, du []float64) error {
	if err := defined(du); err != nil {
		return err
	}
	m, r := l.model, l.point
	return sumBlocks(dst, m.inputs, weights, m.outputs, func(dst []float64, in, out int, x []number) error {
		r.OutWrt, r.InWrt1, r.InWrt2, r.Sens, r.Vec = &out, &in, &in, x, numbers(du)
		return m.addProduct(dst, "ApplyHessian", &r)
	})
}
