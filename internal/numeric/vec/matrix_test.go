package vec

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
)

// gap is the distance from the end of a test matrix's row to the next row.
const gap = 3

// matrix returns random rows, with filler between them and none after the last.
func matrix(seed uint64, rows, columns int, filler float64) (a []float64, stride int) {
	stride = columns + gap
	a = vectest.Random(seed, rows*stride-gap)
	for i := range a {
		if i%stride >= columns {
			a[i] = filler
		}
	}
	return a, stride
}

// plus returns C + alpha·Σₗ a(i, l)·b(l, j), by the definition.
func plus(c []float64, m, n, k int, alpha float64, term func(i, j, l int) float64) []float64 {
	c = slices.Clone(c)
	for i := range m {
		for j := range n {
			for l := range k {
				c[i*(n+gap)+j] += alpha * term(i, j, l)
			}
		}
	}
	return c
}

func rounding(terms int) float64 { return 4e-16 * float64(terms+1) }

func TestRowKernels(t *testing.T) {
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		for n := 1; n < longest; n++ {
			for _, m := range []int{1, 9, 2 + n%27} {
				a, stride := matrix(1, m, n, math.NaN())
				x, c := vectest.Random(2, n), vectest.Random(3, m)
				want := plus(make([]float64, m), 1, m, n, 1, func(_, j, l int) float64 { return a[j*stride+l] * x[l] })
				vectest.Check(t, fmt.Sprintf("dotRows %d×%d", m, n), want, rounding(n), func(place placer) []float64 {
					dst := place(c)
					dotRows(level, dst, place(a), stride, place(x))
					return dst
				})
				want = plus(x, 1, n, m, -0.5, func(_, j, l int) float64 { return c[l] * a[l*stride+j] })
				vectest.Check(t, fmt.Sprintf("addRows %d×%d", m, n), want, rounding(m), func(place placer) []float64 {
					dst := place(make([]float64, n))
					addManyRows(level, dst, place(x), -0.5, place(a), stride, place(c))
					return dst
				})
			}
		}
	})
}

func TestProductKernels(t *testing.T) {
	// These cross the edge of a cache block in each direction.
	shapes := [][3]int{{7, 1100, 3}, {7, 5, 1100}, {101, 9, 5}, {200, 3, 2}}
	for i := range 72 {
		shapes = append(shapes, [3]int{1 + i%14, 1 + i, 1 + i%19}, [3]int{13, 1 + i, 1 + i%17})
	}
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		for _, shape := range shapes {
			m, n, k := shape[0], shape[1], shape[2]
			a, lda := matrix(1, m, k, math.NaN())
			b, ldb := matrix(2, k, n, math.NaN())
			c, ldc := matrix(3, m, n, 7)
			want := plus(c, m, n, k, -0.5, func(i, j, l int) float64 { return a[i*lda+l] * b[l*ldb+j] })
			vectest.Check(t, fmt.Sprint("mulAdd ", shape), want, rounding(k), func(place placer) []float64 {
				c := place(c)
				mulAdd(level, m, n, k, -0.5, place(a), lda, place(b), ldb, c, ldc)
				return c
			})

			b, ldb = matrix(2, n, k, math.NaN())
			want = plus(c, m, n, k, 1, func(i, j, l int) float64 { return a[i*lda+l] * b[j*ldb+l] })
			vectest.Check(t, fmt.Sprint("addTransposed ", shape), want, rounding(k), func(place placer) []float64 {
				c := place(c)
				addTransposed(level, m, n, k, place(a), lda, place(b), ldb, c, ldc)
				return c
			})
		}
	})
}

func TestGramMatrix(t *testing.T) {
	for _, shape := range [][2]int{{1, 1}, {4, 9}, {5, 3}, {13, 600}, {47, 5}, {50, 5}, {103, 11}} {
		m, k := shape[0], shape[1]
		a, lda := matrix(1, m, k, math.NaN())
		got, ldc := matrix(2, m, m, 7)
		want := slices.Clone(got)
		MulTransposed(m, m, k, a, lda, a, lda, got, ldc)
		MulTransposed(m, m, k, a, lda, slices.Clone(a), lda, want, ldc)
		vectest.Near(t, fmt.Sprint("A·Aᵀ ", shape), got, want, rounding(k))
	}
}

func TestExportedProducts(t *testing.T) {
	a, c := []float64{1, 2, 3, 4, 5, 6}, []float64{1, 1, 1, 1}
	MulAdd(2, 2, 3, 2, a, 3, a, 2, c, 2)
	vectest.Near(t, "MulAdd", c, []float64{45, 57, 99, 129}, 0)
	MulTransposed(2, 2, 2, a, 2, a[2:], 2, c, 2)
	vectest.Near(t, "MulTransposed", c, []float64{11, 17, 25, 39}, 0)
	DotRows(c[:2], a, 3, a[:2])
	AddRows(c[2:], c[2:], a, 3, a[:2])
	vectest.Near(t, "DotRows and AddRows", c, []float64{5, 14, 34, 51}, 0)

	// Rank 0 makes sums of nothing.
	MulAdd(2, 2, 0, 1, nil, 0, nil, 2, c, 2)
	DotRows(nil, nil, 4, c)
	DotRows(c[:1], nil, 0, nil)
	AddRows(c[1:2], a, nil, 1, nil)
	MulTransposed(1, 1, 0, nil, 0, nil, 0, c[2:], 1)
	MulTransposed(0, 0, 3, nil, 3, nil, 3, nil, 0)
	vectest.Near(t, "empty products", c, []float64{0, 1, 0, 51}, 0)
}
