// Package tall factors matrices with more rows than columns, in place and
// without allocating.
//
// gonum's SVD holds five copies of its matrix, and allocates them anew at each
// call. A search for modes factors a small matrix hundreds of times, or one that
// takes much of the memory.
package tall

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// blockRows of 200 columns take 400 kB, and so stay in the second-level cache.
const blockRows = 256

// A QR is the factorization of an m×n matrix A under a multiple of the identity,
//
//	(c·I; A) = Q·(R; 0),
//
// by Householder reflections that fold one block of rows after another into R.
// Vectors that Q acts on come in two parts: a top of length n and a bottom of
// length m.
type QR struct {
	// A is for the caller to fill. Factor overwrites each block of its rows with
	// the bottoms of the block's reflectors, one after another.
	A *mat.Dense
	// columns hold A if that is nil. A reflector then overwrites its own column.
	columns [][]float64

	m, n    int
	r       []float64 // column major
	taus    []float64 // n for each block
	scratch []float64
}

// NewQR returns storage for an m×n matrix.
func NewQR(m, n int) *QR {
	f := newQR(m, n)
	f.A = mat.NewDense(m, n, nil)
	return f
}

// NewColumnQR works in the given columns, which are for the caller to fill.
func NewColumnQR(columns [][]float64) *QR {
	f := newQR(len(columns[0]), len(columns))
	f.columns = columns
	return f
}

func newQR(m, n int) *QR {
	return &QR{
		m: m, n: n, r: make([]float64, n*n),
		taus: make([]float64, n*((m+blockRows-1)/blockRows)), scratch: make([]float64, n*min(m, blockRows)),
	}
}

// Column returns column j of R.
func (f *QR) Column(j int) []float64 { return f.r[j*f.n:][:f.n] }

// block returns the reflectors of the block that starts at the given row: their
// own storage in A, or a copy of it from the columns.
func (f *QR) block(first int) (entries, taus []float64, size int) {
	size = min(blockRows, f.m-first)
	taus = f.taus[first/blockRows*f.n:][:f.n]
	if f.A != nil {
		return f.A.RawMatrix().Data[first*f.n:][:size*f.n], taus, size
	}
	for j, column := range f.columns {
		copy(f.scratch[j*size:], column[first:][:size])
	}
	return f.scratch, taus, size
}

// Factor factors (c·I; A).
func (f *QR) Factor(c float64) {
	clear(f.r)
	for j := range f.n {
		f.Column(j)[j] = c
	}
	for first := 0; first < f.m; first += blockRows {
		entries, taus, size := f.block(first)
		if f.A != nil {
			f.transpose(entries, size)
		}
		for j := range f.n {
			w := entries[j*size:][:size]
			taus[j] = makeReflector(&f.Column(j)[j], w)
			for k := j + 1; k < f.n; k++ {
				reflect(taus[j], w, &f.Column(k)[j], entries[k*size:][:size])
			}
		}
		for j, column := range f.columns {
			copy(column[first:], entries[j*size:][:size])
		}
	}
}

// transpose turns a block of rows into its columns, one after another.
func (f *QR) transpose(entries []float64, size int) {
	copy(f.scratch, entries)
	for j := range f.n {
		for i := range size {
			entries[j*size+i] = f.scratch[i*f.n+j]
		}
	}
}

// makeReflector finds the reflection I − tau·(1, w)·(1, w)ᵀ that takes (top, x)
// to a multiple of (1, 0). It stores that multiple in top, and w in x.
func makeReflector(top *float64, x []float64) (tau float64) {
	const least = 1e-300 // the reciprocal of a smaller number may overflow
	norm := Norm(x)
	if norm < least {
		return 0
	}
	alpha := *top
	*top = -math.Copysign(math.Hypot(alpha, norm), alpha)
	vec.Axpby(x, 1/(alpha-*top), x, 0, x)
	return (*top - alpha) / *top
}

func reflect(tau float64, w []float64, top *float64, bottom []float64) {
	along := tau * (*top + vec.Dot(w, bottom))
	*top -= along
	vec.Axpy(bottom, -along, w)
}

// ApplyTranspose replaces (top; bottom) by Qᵀ times it.
func (f *QR) ApplyTranspose(top, bottom []float64) {
	for first := 0; first < f.m; first += blockRows {
		entries, taus, size := f.block(first)
		for j, tau := range taus {
			reflect(tau, entries[j*size:][:size], &top[j], bottom[first:][:size])
		}
	}
}

// Apply replaces (top; bottom) by Q times it.
func (f *QR) Apply(top, bottom []float64) {
	for first := f.lastBlock(); first >= 0; first -= blockRows {
		entries, taus, size := f.block(first)
		applyBlock(entries, taus, top, bottom[first:][:size])
	}
}

// Expand returns the bottoms of Q·(top; 0) for n tops, which it overwrites. A QR
// that works in columns returns those, and is then no longer a factorization.
func (f *QR) Expand(tops [][]float64) (bottoms [][]float64) {
	bottoms = f.columns
	if bottoms == nil {
		bottoms = slices.Collect(slices.Chunk(make([]float64, f.n*f.m), f.m))
	}
	for first := f.lastBlock(); first >= 0; first -= blockRows {
		entries, taus, size := f.block(first)
		for i, top := range tops {
			bottom := bottoms[i][first:][:size]
			clear(bottom)
			applyBlock(entries, taus, top, bottom)
		}
	}
	return bottoms
}

func (f *QR) lastBlock() (first int) { return (f.m - 1) / blockRows * blockRows }

// applyBlock applies a block's reflectors, the last one first.
func applyBlock(entries, taus, top, bottom []float64) {
	size := len(bottom)
	for j := len(taus) - 1; j >= 0; j-- {
		reflect(taus[j], entries[j*size:][:size], &top[j], bottom)
	}
}

// Norm returns ‖x‖, even where its square would overflow or underflow.
func Norm(x []float64) float64 {
	if square := vec.Dot(x, x); square > 1e-290 && square < 1e290 {
		return math.Sqrt(square)
	}
	return floats.Norm(x, 2)
}
