package rto

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/tall"
)

// A jacobianQR is the storage of a tall ∇G, and then of its QR factorization.
//
// A large ∇G is kept in several slabs of columns, and not in one piece. Go never
// gives addresses back, so under ulimit -v one piece that found no gap as large
// would need its room a second time.
type jacobianQR struct {
	*tall.QR
	slabs []*mat.Dense // with a column of ∇G in each row; nil if QR.A holds it
}

func newJacobianQR(n, m int) *jacobianQR {
	height := blockHeight(n, m)
	if height == n {
		return &jacobianQR{QR: tall.NewQR(m, n)}
	}
	j := &jacobianQR{}
	var columns [][]float64
	for first := 0; first < n; first += height {
		slab := mat.NewDense(min(height, n-first), m, nil)
		j.slabs = append(j.slabs, slab)
		columns = slices.AppendSeq(columns, slices.Chunk(slab.RawMatrix().Data, m))
	}
	j.QR = tall.NewColumnQR(columns)
	return j
}

// fill stores ∇G at the point that e last evaluated.
func (j *jacobianQR) fill(e *Evaluator) error {
	if j.slabs == nil {
		return e.Jacobian(j.A)
	}
	n, first := len(e.U), 0
	unit := make([]float64, n)
	for _, slab := range j.slabs {
		k, _ := slab.Dims()
		directions := mat.NewDense(k, n, nil)
		for i := range k {
			clear(unit)
			unit[first+i] = 1
			e.problem.prior.Color(directions.RawRowView(i), unit)
		}
		if err := e.applyBatch(slab, directions); err != nil {
			return err
		}
		for i := range k {
			e.problem.noise.whiten(slab.RawRowView(i))
		}
		if err := defined(slab.RawMatrix().Data); err != nil {
			return err
		}
		first += k
	}
	return nil
}
