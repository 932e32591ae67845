package lanes

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
)

func TestAddAndContract(t *testing.T) {
	bothPrecisions(t, "Add", []int{7, 7}, func(k Kernels, a [][]float64) { k.Add(a[0], a[1]) })
	bothPrecisions(t, "Contract", []int{6 * 8, 5*7 + 5, 7*7 + 5}, func(k Kernels, a [][]float64) {
		k.Contract(a[0], a[1], a[2], 7*k.Width(), 6, 8, 5*k.Width())
	})
}

func TestMulAdd(t *testing.T) {
	const inner, lda = 5, 7
	for m := 1; m <= 6; m++ {
		for _, vectors := range []int{1, 5, 11} {
			vectest.Levels(t, func(t *testing.T, level cpu.Level) {
				k := Kernels{Level: level}
				n := vectors * k.Width()
				a, b, c := vectest.Random(1, m*lda), vectest.Random(2, inner*n), vectest.Guarded(t, 1, vectest.Random(3, m*n))
				var want mat.Dense
				want.Mul(mat.NewDense(m, lda, a).Slice(0, m, 0, inner), mat.NewDense(inner, n, b))
				want.Sub(mat.NewDense(m, n, c), &want)
				k.MulAdd(m, n, inner, -1, a, lda, b, c, n)
				vectest.Near(t, fmt.Sprint(m, "×", n), c, want.RawMatrix().Data, 1e-14)
			})
			againstFloat64(t, []int{m * lda, inner * vectors, m * vectors}, func(k Kernels, a [][]float64) {
				k.MulAdd(m, vectors*k.Width(), inner, -1, a[0], lda, a[1], a[2], vectors*k.Width())
			})
		}
	}
}

func TestTranspose(t *testing.T) {
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		for _, shape := range [][2]int{{1, 9}, {4, 4}, {9, 3}, {8, 13}, {11, 6}} {
			rows, columns := shape[0], shape[1]
			src, want := vectest.Random(1, rows*(columns+2)), vectest.Random(2, columns*(rows+1))
			got := vectest.Guarded(t, 1, slices.Clone(want))
			mat.NewDense(columns, rows+1, want).Copy(mat.NewDense(rows, columns+2, src).T())
			Kernels{Level: level}.Transpose(got, rows+1, src, columns+2, rows, columns)
			vectest.Near(t, fmt.Sprint(shape), got, want, 0)
		}
	})
}

func TestInvert(t *testing.T) {
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		for _, k := range []Kernels{{Level: level}, Kernels{Level: level}.Paired()} {
			a := [Block * Block]float64{4, 1, 0, 2, 1, 5, -1, 0, 0, -1, 3, 1, 2, 0, 1, 6}
			var want mat.Dense
			if err := want.Inverse(mat.NewDense(Block, Block, a[:])); err != nil {
				t.Fatal(err)
			}
			indefinite := a
			indefinite[len(a)-1] = 1
			for _, a := range []*[Block * Block]float64{&a, &indefinite} {
				k.Pair(a[:], a[:])
				k.Invert(a)
			}
			for depth := range k.Depth() {
				vectest.Near(t, "the inverse", unzip(k, a[:], depth), want.RawMatrix().Data, math.Pow(1e-12, 1/float64(k.Depth())))
				if vec.Finite(unzip(k, indefinite[:], depth)) {
					t.Error("an indefinite matrix has a finite inverse")
				}
			}
		}
	})
}
