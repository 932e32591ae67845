package strips

import (
	"math"

	"github.com/rtolab/rtolab/internal/vec"
	"github.com/rtolab/rtolab/solvers/heat/internal/lanes"
)

// cuts is the block tridiagonal system on the lines that strips share.
type cuts struct {
	count, size, stride int
	fronts              [][]float64
	x, y, weights       []float64
}

const block = 6

func newCuts(count, size int) cuts {
	c := cuts{count: count, size: size, stride: lanes.Stride(2 * size)}
	for range count + 1 {
		c.fronts = append(c.fronts, lanes.Make(2*size*c.stride))
	}
	c.x, c.y = lanes.Make(lanes.MaxColumns*count*size), lanes.Make(size)
	c.weights = lanes.Make(2 * size * block)
	return c
}

func (c *cuts) clear() {}

func (c *cuts) add(i, j int, v []float64) {
	for lane, front := range c.fronts {
		front[i*c.stride+j], front[j*c.stride+i] = v[lane], v[lane]
	}
}

func (c *cuts) factorize() {
	s, ld := c.size, c.stride
	for k := 1; k <= c.count; k++ {
		a, last := c.fronts[k], c.fronts[k-1][s*ld+s:]
		for i := range s {
			vec.Axpy(a[i*ld:][:s], 1, last[i*ld:][:s])
		}
		n := 2 * s
		if k == c.count {
			n = s
		}
		for p := 0; p < s; p += block {
			b := min(block, s-p)
			for q := p; q < p+b; q++ {
				row := a[q*ld:][:n]
				r := 1 / row[q]
				if !(r > 0) {
					r = math.NaN()
				}
				row[q] = 1
				vec.Axpby(row, r, row, 0, row)
				for i := p; i < p+b; i++ {
					if i != q {
						w := a[i*ld+q]
						a[i*ld+q] = 0
						vec.Axpy(a[i*ld:][:n], -w, row)
					}
				}
			}
			for i := range n {
				if i < p || i >= p+b {
					copy(c.weights[i*block:], a[i*ld+p:][:b])
					clear(a[i*ld+p:][:b])
				}
			}
			vec.MulAdd(p, n, b, -1, c.weights, block, a[p*ld:], ld, a, ld)
			if p+b < n {
				vec.MulAdd(n-p-b, n, b, -1, c.weights[(p+b)*block:], block, a[p*ld:], ld, a[(p+b)*ld:], ld)
			}
		}
	}
}

func (c *cuts) solve(first, last []float64, columns, width int) {
	s, ld := c.size, c.stride
	for column := range columns {
		x := c.x[:c.count*s]
		for k := range c.count {
			for j := range s {
				at := (j*columns+column)*width + k
				x[k*s+j] = -(last[at] + first[at+1])
			}
		}
		for k := 1; k < c.count; k++ {
			clear(c.y)
			vec.AddRows(c.y, c.y, c.fronts[k][s:], ld, x[(k-1)*s:k*s])
			vec.Axpy(x[k*s:][:s], -1, c.y)
		}
		for k := c.count; k >= 1; k-- {
			clear(c.y)
			vec.AddRows(c.y, c.y, c.fronts[k], ld, x[(k-1)*s:min(k+1, c.count)*s])
			copy(x[(k-1)*s:], c.y)
		}
		for j := range s {
			at := (j*columns + column) * width
			clear(first[at : at+width])
			clear(last[at : at+width])
			for k := range c.count {
				last[at+k], first[at+k+1] = -x[k*s+j], -x[k*s+j]
			}
		}
	}
}
