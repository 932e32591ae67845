package vec

import "github.com/rtolab/rtolab/internal/numeric/cpu"

// The shapes that dotTile and mulStrip keep in registers.
const (
	tileRows    = 3
	tileColumns = 4
	stripRows   = 6
)

// DotRows stores A·x in dst, where A is len(dst)×len(x).
func DotRows(dst, a []float64, stride int, x []float64) {
	if !holds(a, len(dst), len(x), stride) {
		clear(dst)
		return
	}
	dotRows(cpu.Best(), dst, a, stride, x)
}

// AddRows stores base + Aᵀ·c in dst, where A is len(c)×len(dst). dst may be base.
func AddRows(dst, base, a []float64, stride int, c []float64) {
	base = first(len(dst), base)
	if !holds(a, len(c), len(dst), stride) {
		copy(dst, base)
		return
	}
	addManyRows(cpu.Best(), dst, base, 1, a, stride, c)
}

// addManyRows reads long rows only as many at a time as the processor
// prefetches.
func addManyRows(level cpu.Level, dst, base []float64, alpha float64, a []float64, stride int, c []float64) {
	const streams, long = 8, 128
	for len(dst) > long && len(c) > streams+streams/2 {
		addRows(level, dst, base, alpha, a, stride, c[:streams])
		base, a, c = dst, a[streams*stride:], c[streams:]
	}
	addRows(level, dst, base, alpha, a, stride, c)
}

// MulAdd adds alpha·A·B to C, where A is m×k and B is k×n.
func MulAdd(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	if holds(c, m, n, ldc) && holds(a, m, k, lda) && holds(b, k, n, ldb) {
		mulAdd(cpu.Best(), m, n, k, alpha, a, lda, b, ldb, c, ldc)
	}
}

// mulAdd keeps a block of B in the second-level cache while strips of A pass.
func mulAdd(level cpu.Level, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	const depth, width = 64, 512
	for j := 0; j < n; j += width {
		columns := min(width, n-j)
		for l := 0; l < k; l += depth {
			terms, block, i := min(depth, k-l), b[l*ldb+j:], 0
			for ; i+stripRows <= m; i += stripRows {
				mulStrip(level, columns, terms, alpha, a[i*lda+l:], lda, block, ldb, c[i*ldc+j:], ldc)
			}
			for ; i < m; i++ {
				row := c[i*ldc+j:][:columns]
				addRows(level, row, row, alpha, block, ldb, a[i*lda+l:][:terms])
			}
		}
	}
}

// MulTransposed stores A·Bᵀ in C, where A is m×k and B is n×k. It takes half
// the time if B is A itself, and C is then exactly symmetric.
func MulTransposed(m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	if !holds(c, m, n, ldc) {
		return
	}
	for i := range m {
		clear(c[i*ldc:][:n])
	}
	if holds(a, m, k, lda) && holds(b, n, k, ldb) {
		addTransposed(cpu.Best(), m, n, k, a, lda, b, ldb, c, ldc)
	}
}

// addTransposed keeps a block of A in the second-level cache, and a tile's rows
// of B in the first.
func addTransposed(level cpu.Level, m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	const height, depth = 16 * tileRows, 512
	symmetric := m == n && lda == ldb && &a[0] == &b[0]
	for l := 0; l < k; l += depth {
		for i := 0; i < m; i += height {
			rows := min(height, m-i)
			for j := 0; j < n; j += tileColumns {
				top := i
				if symmetric && j > i {
					top += (j - i) / tileRows * tileRows
				}
				if top < i+rows {
					addPanel(level, i+rows-top, min(tileColumns, n-j), min(depth, k-l),
						a[top*lda+l:], lda, b[j*ldb+l:], ldb, c[top*ldc+j:], ldc)
				}
			}
		}
	}
	if symmetric {
		for i := range m {
			for j := range i {
				c[j*ldc+i] = c[i*ldc+j]
			}
		}
	}
}

// addPanel adds A·Bᵀ to C, for n up to tileColumns.
func addPanel(level cpu.Level, m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	i := 0
	for ; n == tileColumns && i+tileRows <= m; i += tileRows {
		dotTile(level, k, a[i*lda:], lda, b, ldb, c[i*ldc:], ldc)
	}
	var sums [tileColumns]float64
	for ; i < m; i++ {
		dotRows(level, sums[:n], b, ldb, a[i*lda:][:k])
		for j, sum := range sums[:n] {
			c[i*ldc+j] += sum
		}
	}
}

// holds reports whether a matrix has any element, and panics if a lacks one.
func holds(a []float64, rows, columns, stride int) bool {
	if rows == 0 || columns == 0 {
		return false
	}
	if rows|columns|stride < 0 || (rows-1)*stride+columns > len(a) {
		panic("vec: a matrix does not fit its slice")
	}
	return true
}
