package ode

import (
	"runtime"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/rto"
)

func benchmark(b *testing.B, m *Model, u []float64) {
	n, rows := m.Dims()
	y, jacobian := make([]float64, rows), mat.NewDense(rows, n, nil)
	for _, what := range []string{"values", "jacobian"} {
		b.Run(what, func(b *testing.B) {
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			var at rto.Linearization
			began := cputime.Thread()
			for b.Loop() {
				at, _ = m.Linearize(y, u, at)
				if what == "jacobian" {
					_ = at.(rto.Jacobianer).Jacobian(jacobian)
				}
			}
			b.ReportMetric(float64(cputime.Thread()-began)/float64(b.N), "cpu-ns/op")
			b.ReportMetric(float64(len(at.(*linearization).solver.steps)), "steps")
			b.ReportMetric(float64(at.(*linearization).solver.tries), "tries")
		})
	}
}

func BenchmarkLotkaVolterra(b *testing.B) {
	m, u := cycles(b, Options{})
	benchmark(b, m, u)
}

func BenchmarkRobertson(b *testing.B) {
	m, u := robertson(b, Options{}, 0.4, 40, 4e3, 4e5)
	benchmark(b, m, u)
}

func BenchmarkDraw(b *testing.B) {
	p, i := proposer(b, 0.25, 1), 0
	for b.Loop() {
		_, _ = p.Propose(nil, nil, 1, i)
		i++
	}
}
