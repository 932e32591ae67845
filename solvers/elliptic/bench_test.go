package elliptic

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
)

func BenchmarkKernels(b *testing.B) {
	const n = 640
	dst, x, y := make([]float64, n), vectest.Random(1, n+1), vectest.Random(2, n+1)
	vectest.Levels(b, func(b *testing.B, level cpu.Level) {
		measure(b, "resistances", func() { resistances(level, dst, x, 3) })
		measure(b, "sensitivities", func() { sensitivities(level, dst, x, x, y) })
		measure(b, "runningSum", func() { runningSum(level, dst, x, 0, 1) })
	})
}

func measure(b *testing.B, name string, f func()) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			f()
		}
	})
}

// BenchmarkModel also strings together the work of size n in a pCN step, and in
// an RTO draw that linearizes four times.
func BenchmarkModel(b *testing.B) {
	const r = 9
	for _, n := range []int{641, 10241, 102401} {
		m := newModel(b, n, PaperSensors())
		prior, err := NewPrior(n)
		must(b, err)
		xi, rest, u, y, c := normals(1, n), make([]float64, n), make([]float64, n), make([]float64, r), make([]float64, r)
		phi, x, image := vectest.Random(2, r*n), vectest.Random(3, r*n), mat.NewDense(r, r, nil)
		directions, at, shift := mat.NewDense(r, n, x), linearize(b, m, u, nil).(*linearization), vectest.Random(4, r)
		check := func(err error) {
			if err != nil {
				b.Fatal(err)
			}
		}
		forward := func() {
			_, err := m.Linearize(y, u, at)
			check(err)
		}
		var index uint64
		draw := func() {
			index++
			stream := random.New(1, "benchmark", index)
			stream.Normals(xi)
			prior.Color(rest, xi)
		}
		measure(b, fmt.Sprint(n, "/Color"), func() { prior.Color(rest, xi) })
		measure(b, fmt.Sprint(n, "/Linearize"), forward)
		measure(b, fmt.Sprint(n, "/ApplyBatch"), func() { check(at.ApplyBatch(image, directions)) })
		measure(b, fmt.Sprint(n, "/pCN"), func() {
			draw()
			vec.Axpby(u, 0.8, u, 0.6, rest)
			forward()
		})
		measure(b, fmt.Sprint(n, "/RTO"), func() {
			draw()
			vec.DotRows(c, phi, n, xi)
			for range 4 {
				vec.AddRows(u, rest, x, n, shift)
				forward()
				check(at.ApplyBatch(image, directions))
			}
		})
	}
}
