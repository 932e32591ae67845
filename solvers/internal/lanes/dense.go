package lanes

import (
	"math"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// Add adds x to dst.
func (k Kernels) Add(dst, x []float64) { k.add(dst, x[:len(dst)], k.paired) }

func addPortable(dst, x []float64, _ bool) { vec.Axpy(dst, 1, x) }

// The rows of a and of b that [Kernels.Contract] takes at a time.
const (
	TileRows    = Pivots
	TileColumns = MaxColumns
)

// Contract adds to vector i·columns + j of sums the dot product, lane by lane, of
// row i of a and row j of b. Rows have n numbers, start stride apart, and come in
// whole tiles.
func (k Kernels) Contract(sums, a, b []float64, stride, rows, columns, n int) {
	if rows%TileRows != 0 || columns%TileColumns != 0 {
		panic("lanes: Contract needs whole tiles")
	}
	w := k.Width()
	sums, a, b = sums[:rows*columns*w], a[:(rows-1)*stride+n], b[:(columns-1)*stride+n]
	for j := 0; j < columns; j += TileColumns {
		k.contract(sums[j*w:], columns*w, a, b[j*stride:], stride, rows, n, k.paired)
	}
}

func contractPortable(sums []float64, sumStride int, a, b []float64, stride, rows, n int, _ bool) {
	var tile [TileRows * TileColumns]float64
	for i := 0; i < rows; i += TileRows {
		vec.MulTransposed(TileRows, TileColumns, n, a[i*stride:], stride, b, stride, tile[:], TileColumns)
		for t, sum := range tile {
			sums[(i+t/TileColumns)*sumStride+t%TileColumns] += sum
		}
	}
}

// MulAdd adds alpha·A·B to C, where A is m×inner and B is inner×n. The rows of B and
// C start stride apart, and n is a multiple of the width. Unlike [vec.MulAdd] it
// is made for short rows, and as few as one.
func (k Kernels) MulAdd(m, n, inner int, alpha float64, a []float64, lda int, b, c []float64, stride int) {
	a, b, c = a[:(m-1)*lda+inner], b[:(inner-1)*stride+n], c[:(m-1)*stride+n]
	for i := 0; i < m; i += MaxColumns {
		k.mulAdd(min(MaxColumns, m-i), n, inner, k.Round(alpha), a[i*lda:], lda, b, c[i*stride:], stride, k.paired)
	}
}

func mulAddPortable(m, n, inner int, alpha float64, a []float64, lda int, b, c []float64, stride int, _ bool) {
	vec.MulAdd(m, n, inner, alpha, a, lda, b, stride, c, stride)
}

// Block is the size of the matrices that [Kernels.Invert] takes, and that
// [Kernels.Transpose] moves at a time.
const Block = 4

// Invert inverts a positive definite matrix in place. A pivot that is not
// positive leaves values that are not finite.
func (k Kernels) Invert(a *[Block * Block]float64) { k.invert(a, k.paired) }

func invertPortable(a *[Block * Block]float64, _ bool) {
	for p := range Block {
		own := a[p*Block:][:Block]
		pivot := own[p]
		if pivot < 0 {
			pivot = math.NaN()
		}
		own[p] = 1
		for j := range own {
			own[j] /= pivot
		}
		for i := range Block {
			if row, weight := a[i*Block:][:Block], a[i*Block+p]; i != p {
				row[p] = 0
				vec.Axpy(row, -weight, own)
			}
		}
	}
}

// Transpose stores in dst the transpose of src, which is rows×columns.
func (k Kernels) Transpose(dst []float64, dstStride int, src []float64, srcStride, rows, columns int) {
	if rows < Block || columns < Block {
		transposePortable(dst, dstStride, src, srcStride, rows, columns)
		return
	}
	dst, src = dst[:(columns-1)*dstStride+rows], src[:(rows-1)*srcStride+columns]
	// What whole blocks leave is covered by blocks that overlap them.
	for i := 0; i < rows; {
		i = min(i, rows-Block)
		height := (rows - i) / Block * Block
		for j := 0; j < columns; {
			j = min(j, columns-Block)
			width := (columns - j) / Block * Block
			k.transpose(dst[j*dstStride+i:], dstStride, src[i*srcStride+j:], srcStride, height, width)
			j += width
		}
		i += height
	}
}

func transposePortable(dst []float64, dstStride int, src []float64, srcStride, rows, columns int) {
	for i := range rows {
		for j := range columns {
			dst[j*dstStride+i] = src[i*srcStride+j]
		}
	}
}
