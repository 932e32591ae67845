package strips

import (
	"math"

	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/solvers/internal/lanes"
)

// sweepRows is the number of pivots in one step of an inverter.
const sweepRows = 6

// An inverter inverts symmetric positive definite matrices by Gauss-Jordan
// elimination in blocks. Their rows are padded to a multiple of sweepRows.
type inverter struct {
	size, stride int
	rows         []float64 // the pivots' rows, solved
	columns      []float64 // the pivots' columns
}

func newInverter(size, stride int) inverter {
	return inverter{size, stride, lanes.Make(sweepRows * stride), lanes.Make(lanes.RoundUp(size, sweepRows) * sweepRows)}
}

// invert overwrites a by its inverse, or by NaNs if a pivot is not positive.
func (v *inverter) invert(a []float64) {
	ld := v.stride
	for first := 0; first < v.size; first += sweepRows {
		n, own := min(sweepRows, v.size-first), a[first*ld:][:sweepRows*ld]
		// The pivots' columns make way for those of the identity.
		for i := range v.size {
			row, saved := a[i*ld+first:][:n], v.columns[i*sweepRows:][:n]
			for j := range row {
				saved[j], row[j] = row[j], 0
			}
		}
		for i := range n {
			own[i*ld+first+i] = 1
		}
		pivots := v.columns[first*sweepRows:][:sweepRows*sweepRows]
		invertSmall(pivots, n)
		clear(v.rows)
		vec.MulAdd(sweepRows, ld, n, 1, pivots, sweepRows, own, ld, v.rows, ld)
		vec.MulAdd(len(a)/ld, ld, n, -1, v.columns, sweepRows, v.rows, ld, a, ld)
		copy(own, v.rows)
	}
}

// invertSmall inverts the leading n×n part of a square of sweepRows.
func invertSmall(a []float64, n int) {
	for p := range n {
		pivot := (*[sweepRows]float64)(a[p*sweepRows:])
		r := 1 / pivot[p]
		if !(r > 0) {
			r = math.NaN()
		}
		pivot[p] = 1
		p0, p1, p2, p3, p4, p5 := r*pivot[0], r*pivot[1], r*pivot[2], r*pivot[3], r*pivot[4], r*pivot[5]
		for i := range n {
			row := (*[sweepRows]float64)(a[i*sweepRows:])
			w := row[p]
			row[p] = 0
			row[0], row[1], row[2] = row[0]-w*p0, row[1]-w*p1, row[2]-w*p2
			row[3], row[4], row[5] = row[3]-w*p3, row[4]-w*p4, row[5]-w*p5
		}
		*pivot = [sweepRows]float64{p0, p1, p2, p3, p4, p5}
	}
}
