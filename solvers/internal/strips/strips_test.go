package strips

import (
	"fmt"
	"math"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
	"github.com/rtolab/rtolab/solvers/internal/lanes"
)

var mass, stiffness = [4]float64{4, 2, 2, 1}, [4]float64{400, -100, -100, -200}

// product returns the matrix times the values x on the nodes, by (i, j).
func product(nx, ny int, kappa, x []float64) []float64 {
	b := make([]float64, len(x))
	for e := range nx * ny {
		corner := func(c int) int { return (e/ny+c/2)*(ny+1) + e%ny + c%2 }
		for r := range 4 {
			for c := range 4 {
				b[corner(r)] += (mass[r^c] + kappa[e]*stiffness[r^c]) * x[corner(c)]
			}
		}
	}
	return b
}

func TestSolveRecoversTheSolution(t *testing.T) {
	t.Run("open", func(t *testing.T) { testSolve(t, false) })
	t.Run("enclosed", func(t *testing.T) { testSolve(t, true) })
}

func testSolve(t *testing.T, enclosed bool) {
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		for i, shape := range [][2]int{{2, 2}, {3, 5}, {4, 2}, {5, 6}, {8, 11}, {9, 3}, {13, 12}, {16, 4}, {23, 7}, {41, 13}} {
			nx, ny, columns := shape[0], shape[1], 1+i%lanes.MaxColumns
			layout := NewLayout(lanes.Kernels{Level: level}, nx, ny)
			if enclosed {
				layout = layout.Enclosed()
			}
			holdEnds := func(x []float64) []float64 {
				for line := 0; enclosed && line <= nx; line++ {
					x[line*(ny+1)], x[line*(ny+1)+ny] = 0, 0
				}
				return x
			}
			f := NewPlan(layout).NewFactor()
			kappa := vectest.Random(1, nx*ny)
			for e := range kappa {
				kappa[e] = math.Exp(3 * kappa[e])
			}
			f.Interleave(f.Kappa, kappa, 0)

			// A failure must show, and must leave nothing behind.
			field := vectest.Random(2, f.FieldSize(1))
			f.Factorize([4]float64{-1e6}, stiffness)
			if f.Solve(field, 1); vec.Finite(field) {
				t.Errorf("%v: a negative definite matrix gave a finite solution", shape)
			}
			f.Factorize(mass, stiffness)

			field = vectest.Guarded(t, 1, make([]float64, f.FieldSize(columns)))
			index := func(node, column int) int { return f.Index(f.Slot(node/(ny+1), node%(ny+1)), column, columns) }
			want := make([][]float64, columns)
			for column := range want {
				x := holdEnds(vectest.Random(uint64(column), (nx+1)*(ny+1)))
				clear(x[:ny+1])
				clear(x[nx*(ny+1):])
				for node, load := range holdEnds(product(nx, ny, kappa, x)) {
					field[index(node, column)] = load
				}
				want[column] = x
			}
			f.Solve(field, columns)
			for column := range want {
				got := make([]float64, len(want[column]))
				for node := range got {
					got[node] = field[index(node, column)]
				}
				vectest.Near(t, fmt.Sprint(shape), got, want[column], 1e-12)
			}
		}
	})
}

func TestFillIsBelowTheBands(t *testing.T) {
	for _, c := range []struct {
		nx, ny int
		share  float64
	}{{120, 40, 0.7}, {240, 80, 0.45}} {
		for level := range cpu.AVX512 + 1 {
			p := NewPlan(NewLayout(lanes.Kernels{Level: level}, c.nx, c.ny))
			band := (c.nx - 1) * (c.ny + 1) * (c.ny + 3)
			if fill := p.pattern.Size() * p.Lanes; float64(fill) > c.share*float64(band) {
				t.Errorf("%d×%d in %d strips: the factor has %d entries, a band %d", c.nx, c.ny, p.Lanes, fill, band)
			}
		}
	}
}
