package poisson

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/solvers/internal/lanes"
)

// Apply implements [rto.Linearization].
func (l *linearization) Apply(dy, du []float64) error {
	return l.apply([][]float64{dy}, [][]float64{du})
}

// ApplyBatch implements [rto.BatchApplier].
func (l *linearization) ApplyBatch(dy, du *mat.Dense) error {
	count, _ := du.Dims()
	if room, _ := dy.Dims(); room != count {
		return fmt.Errorf("poisson: the batch has %d directions but room for %d products", count, room)
	}
	var in, out [lanes.MaxColumns][]float64
	for first := 0; first < count; first += len(in) {
		columns := min(len(in), count-first)
		for c := range columns {
			in[c], out[c] = du.RawRowView(first+c), dy.RawRowView(first+c)
		}
		if err := l.apply(out[:columns], in[:columns]); err != nil {
			return err
		}
	}
	return nil
}

// Jacobian implements [rto.Jacobianer], with one solve for each cell.
func (l *linearization) Jacobian(dst *mat.Dense) error {
	n, m := l.Dims()
	if rows, columns := dst.Dims(); rows != m || columns != n {
		return fmt.Errorf("poisson: the matrix is %d×%d, but the Jacobian is %d×%d", rows, columns, m, n)
	}
	if l.identity == nil {
		l.identity, l.transposed = mat.NewDense(n, n, nil), mat.NewDense(n, m, nil)
		for cell := range n {
			l.identity.Set(cell, cell, 1)
		}
	}
	if err := l.ApplyBatch(l.transposed, l.identity); err != nil {
		return err
	}
	for cell := range n {
		dst.SetCol(cell, l.transposed.RawRowView(cell))
	}
	return nil
}

// apply takes up to MaxColumns products in one pass over the factors.
func (l *linearization) apply(dy, du [][]float64) error {
	for c := range du {
		if err := l.fits(du[c], dy[c]); err != nil {
			return err
		}
	}
	w, columns := l.plan.Lanes, len(du)
	field := l.field[:l.plan.FieldSize(columns)]
	clear(field)
	for line := range l.plan.Span {
		cells := l.lineFlux(line)
		for c := range du {
			l.subtractFlux(field[line*l.plan.LineSize(columns)+c*w:], columns, cells, du[c])
		}
	}
	// What the loads have on the boundary is neither solved for nor observed.
	l.factor.Solve(field, columns)
	for c := range dy {
		l.observe(dy[c], field[c*w:], columns)
		if err := defined(dy[c]); err != nil {
			return err
		}
	}
	return nil
}

// subtractFlux subtracts each element's flux, times its cell's du, from one
// column of the load on the two lines of nodes beside it.
func (l *linearization) subtractFlux(load []float64, columns int, cells []int32, du []float64) {
	w, right := l.plan.Lanes, l.plan.LineSize(columns)
	above := w * columns
	for e := range l.plan.NY {
		q, first := l.flux[3*w*e:], load[above*e:]
		for lane, cell := range cells[w*e:][:w] {
			if scale := du[cell]; scale != 0 {
				q1, q2, q3 := scale*q[lane], scale*q[w+lane], scale*q[2*w+lane]
				first[lane] += q1 + q2 + q3
				first[above+lane] -= q1
				first[right+lane] -= q2
				first[right+above+lane] -= q3
			}
		}
	}
}
