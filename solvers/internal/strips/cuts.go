package strips

import (
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/solvers/internal/lanes"
)

// cuts is the block tridiagonal system on the lines that strips share. Cut k
// lies between strips k and k + 1.
type cuts struct {
	blocks  []block
	size    int // nodes on a cut
	stride  int // between the rows of every matrix, which end in zeros
	inverse inverter
	// A load and a solution, one row a cut. The solution ends with a row of zeros.
	z, x []float64
}

// A block is one cut's part of the system, and of its factors
//
//	S = left + right − couplingᵀ·W of the cut before,   W = S⁻¹·coupling.
type block struct {
	left, right []float64 // the upper triangles of the two strips' shares
	coupling    []float64 // to the next cut
	inverse     []float64 // S⁻¹
	minusW      []float64
}

// Rows are padded to a multiple of rowUnit, the narrowest vector.
const rowUnit = 4

func newCuts(count, size int) cuts {
	c := cuts{blocks: make([]block, count), size: size, stride: lanes.RoundUp(size, rowUnit)}
	square := func() []float64 { return lanes.Make(c.rows() * c.stride) }
	for k := range c.blocks {
		c.blocks[k] = block{square(), square(), square(), square(), square()}
	}
	c.inverse = newInverter(size, c.stride)
	c.z, c.x = lanes.Make(count*c.stride), lanes.Make((count+1)*c.stride)
	return c
}

// rows is size, padded to what matrix products take fastest.
func (c *cuts) rows() int { return lanes.RoundUp(c.size, sweepRows) }

func (c *cuts) row(a []float64, i int) []float64 { return a[i*c.stride:][:c.size] }

// condense takes column j of the strips' Schur complements, from the diagonal
// down. The first line's nodes are numbered before the last's.
func (c *cuts) condense(j int, first, last side) {
	for k := range c.blocks {
		b := &c.blocks[k]
		if j >= c.size {
			last.read(c.row(b.left, j-c.size), k, j-c.size)
			continue
		}
		first.read(c.row(b.right, j), k+1, j)
		if k+1 < len(c.blocks) {
			last.read(c.row(b.coupling, j), k+1, 0)
		}
	}
}

// factorize is block Gaussian elimination from the left.
func (c *cuts) factorize() {
	n, ld := c.size, c.stride
	for k := range c.blocks {
		b := &c.blocks[k]
		s := b.inverse
		vec.Axpby(s, 1, b.left, 1, b.right)
		if k > 0 {
			// minusW is free until the end of this step.
			before, transposed := &c.blocks[k-1], b.minusW
			c.transpose(transposed, before.coupling)
			for i := 0; i < n; i += sweepRows { // the upper triangle only
				j := i / rowUnit * rowUnit
				vec.MulAdd(sweepRows, ld-j, n, 1, transposed[i*ld:], ld, before.minusW[j:], ld, s[i*ld+j:], ld)
			}
		}
		c.mirror(s)
		c.inverse.invert(s)
		if k+1 < len(c.blocks) {
			clear(b.minusW)
			vec.MulAdd(c.rows(), ld, n, -1, s, ld, b.coupling, ld, b.minusW, ld)
		}
	}
}

func (c *cuts) transpose(dst, a []float64) {
	for i := range c.size {
		for j, v := range c.row(a, i) {
			dst[j*c.stride+i] = v
		}
	}
}

// mirror copies the upper triangle to the lower.
func (c *cuts) mirror(a []float64) {
	for i := range c.size {
		for j, v := range c.row(a, i)[i:] {
			a[(i+j)*c.stride+i] = v
		}
	}
}

// solve replaces the condensed load on the sides by the solution, which is zero
// on the sides that are no cut.
func (c *cuts) solve(first, last side) {
	n, ld := c.size, c.stride
	for k := range c.blocks {
		z := c.z[k*ld:][:ld]
		clear(z[n:])
		for j, i := 0, k; j < n; j, i = j+1, i+first.stride {
			z[j] = last.data[i] + first.data[i+1]
		}
		if k > 0 {
			vec.AddRows(z, z, c.blocks[k-1].minusW, ld, c.row(c.z, k-1))
		}
	}
	for k := len(c.blocks) - 1; k >= 0; k-- {
		x := c.x[k*ld:][:ld]
		clear(x)
		if k+1 < len(c.blocks) {
			vec.DotRows(x[:n], c.blocks[k].minusW, ld, c.x[(k+1)*ld:][:ld])
		}
		vec.AddRows(x, x, c.blocks[k].inverse, ld, c.row(c.z, k))
	}
	for lane := range first.lanes {
		first.write(lane, c.solution(lane-1))
		last.write(lane, c.solution(lane))
	}
}

// solution returns the solution on cut k, or zeros if there is no such cut.
func (c *cuts) solution(k int) []float64 {
	if k < 0 || k > len(c.blocks) {
		k = len(c.blocks)
	}
	return c.row(c.x, k)
}
