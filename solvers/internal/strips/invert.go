package strips

import "github.com/rtolab/rtolab/solvers/internal/lanes"

// An inverter inverts symmetric positive definite matrices by Gauss-Jordan
// elimination in blocks. Their rows are padded to whole blocks.
type inverter struct {
	lanes.Kernels
	size, stride int
	rows         []float64 // the pivots' rows, solved
	columns      []float64 // the pivots' columns
}

const block = lanes.Block

func newInverter(k lanes.Kernels, size, stride int) inverter {
	return inverter{k, size, stride, lanes.Make(block * stride), lanes.Make(lanes.RoundUp(size, block) * block)}
}

// invert overwrites a by its inverse, which is not finite if a pivot is not positive.
func (v *inverter) invert(a []float64) {
	ld, one := v.stride, v.Round(1)
	for first := 0; first < v.size; first += block {
		n := min(block, v.size-first)
		own := a[first*ld:][:n*ld]
		// The pivots' columns make way for those of the identity.
		for i := range v.size {
			row := (*[block]float64)(a[i*ld+first:])
			*(*[block]float64)(v.columns[i*block:]), *row = *row, [block]float64{}
		}
		for i := range n {
			own[i*ld+first+i] = one
		}
		// The identity also fills up the last block.
		pivots := (*[block * block]float64)(v.columns[first*block:])
		for spare := n; spare < block; spare++ {
			for i := range block {
				pivots[i*block+spare], pivots[spare*block+i] = 0, 0
			}
			pivots[spare*block+spare] = one
		}
		v.Invert(pivots)
		clear(v.rows)
		v.MulAdd(n, ld, n, 1, pivots[:], block, own, v.rows, ld)
		v.MulAdd(v.size, ld, n, -1, v.columns, block, v.rows, a, ld)
		copy(own, v.rows)
	}
}
