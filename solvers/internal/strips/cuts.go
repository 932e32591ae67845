package strips

import "github.com/rtolab/rtolab/solvers/internal/lanes"

// cuts is the block tridiagonal system on the lines that strips share. Cut k is
// the first line of strip k. With D its diagonal block and C its coupling to the
// next cut, its factors are
//
//	S = D − C·W,   W = (S of the next cut)⁻¹·Cᵀ.
//
// Cut 0 is the side of the grid, or the fold of a folded layout. The halves
// share the fold, so there S and the load are the sums of theirs.
type cuts struct {
	lanes.Kernels
	from, to int // the first cut with unknowns, and the last
	size     int // nodes on a cut
	stride   int // between the rows of every matrix: size, padded to whole vectors
	matrices []float64
	spare    []float64 // one more matrix
	inverter inverter
	// Loads and solutions: a row for each column, and MaxColumns rows for each cut.
	// The solution stays zero where there are no unknowns.
	z, x []float64
}

// Each strip has three matrices. The factors overwrite the system.
const (
	onFirst = iota // the upper triangle of its first line's block; then S⁻¹
	across         // C; then −Wᵀ
	onLast         // the upper triangle of its last line's block; then −W
	perStrip
)

func (l *Layout) newCuts() cuts {
	c := cuts{Kernels: l.Kernels, from: 1, to: (l.NX - 1) / l.Span}
	if l.folded {
		c.from = 0
	}
	if c.empty() {
		return c
	}
	c.size, c.stride = l.height(), lanes.RoundUp(l.height(), l.Lanes)
	c.matrices, c.spare = lanes.Make(l.Lanes*perStrip*c.square()), lanes.Make(c.square())
	c.inverter = newInverter(l.Kernels, c.size, c.stride)
	c.z, c.x = lanes.Make(l.Lanes*lanes.MaxColumns*c.stride), lanes.Make((l.Lanes+1)*lanes.MaxColumns*c.stride)
	return c
}

func (c *cuts) empty() bool { return c.to < c.from }

func (c *cuts) square() int { return c.size * c.stride }

func (c *cuts) matrix(strip, which int) []float64 {
	return c.matrices[(strip*perStrip+which)*c.square():][:c.square()]
}

// condense takes column j of the strips' Schur complements, from the diagonal
// down. The first line's nodes are numbered before the last's.
func (c *cuts) condense(j int, first, last []float64) {
	node := lanes.Pivots * c.Width()
	take := func(which, row int, line []float64, from int) {
		c.Transpose(c.matrices[which*c.square()+row*c.stride+from:], perStrip*c.square(), line[from*node:], node, c.size-from, c.Width())
	}
	if j < c.size {
		take(onFirst, j, first, j)
		take(across, j, last, 0)
	} else {
		take(onLast, j-c.size, last, j-c.size)
	}
}

// factorize is block Gaussian elimination from the right.
func (c *cuts) factorize() {
	n, ld := c.size, c.stride
	for k := c.to; k >= c.from; k-- {
		s := c.matrix(k, onFirst)
		if k < c.to {
			coupling, minusW := c.matrix(k, across), c.matrix(k, onLast)
			c.Transpose(c.spare, ld, coupling, ld, n, n)
			clear(minusW)
			c.MulAdd(n, ld, n, -1, c.matrix(k+1, onFirst), ld, c.spare, minusW, ld)
			for i := 0; i < n; i += block { // the upper triangle only
				j := i / c.Width() * c.Width()
				c.MulAdd(min(block, n-i), ld-j, n, 1, coupling[i*ld:], ld, minusW[j:], s[i*ld+j:], ld)
			}
			c.Transpose(coupling, ld, minusW, ld, n, n)
		}
		if k > 0 {
			c.Add(s, c.matrix(k-1, onLast))
		} else {
			lanes.Merge(s)
		}
		c.mirror(s)
		c.inverter.invert(s)
	}
}

// mirror copies the upper triangle to the lower.
func (c *cuts) mirror(a []float64) {
	n, ld := c.size, c.stride
	for first := 0; first < n; first += block {
		end := min(first+block, n)
		for i := first; i < end; i++ {
			for j := i + 1; j < end; j++ {
				a[j*ld+i] = a[i*ld+j]
			}
		}
		if end < n {
			c.Transpose(a[end*ld+first:], ld, a[first*ld+end:], ld, block, n-end)
		}
	}
}

// solve replaces the condensed loads on the strips' first and last lines by the
// solutions, which are zero on the lines that are no cut.
func (c *cuts) solve(first, last []float64, columns int) {
	if c.empty() {
		clear(first)
		clear(last)
		return
	}
	n, ld, w := c.size, c.stride, c.Width()
	cut := lanes.MaxColumns * ld
	addProduct := func(dst, rows, matrix []float64) { c.MulAdd(columns, ld, n, 1, rows, ld, matrix, dst, ld) }

	// Each last line hands its load to the next lane, if there is one.
	for i := w - 1; i < len(last); i += w {
		last[i] = 0
	}
	c.Add(first[1:], last)
	for column := range columns {
		c.Transpose(c.z[column*ld:], cut, first[column*w:], columns*w, n, w)
	}
	for k := c.to - 1; k >= c.from; k-- {
		addProduct(c.z[k*cut:], c.z[(k+1)*cut:], c.matrix(k, onLast))
	}
	if c.from == 0 {
		lanes.Merge(c.z[:columns*ld])
	}
	for k := c.from; k <= c.to; k++ {
		x := c.x[k*cut:][:columns*ld]
		clear(x)
		addProduct(x, c.z[k*cut:], c.matrix(k, onFirst))
		if k > c.from {
			addProduct(x, c.x[(k-1)*cut:], c.matrix(k-1, across))
		}
	}
	for column := range columns {
		c.Transpose(first[column*w:], columns*w, c.x[column*ld:], cut, w, n)
		c.Transpose(last[column*w:], columns*w, c.x[cut+column*ld:], cut, w, n)
	}
}
