package poisson

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/solvers/internal/speed"
)

func BenchmarkModel(b *testing.B) {
	l := samplertest.Must(New(BenchmarkConfig()))(b).newLinearization()
	n, m := l.Dims()
	u, du, y, dy, jacobian := BenchmarkTruth(), make([]float64, n), make([]float64, m), make([]float64, m), mat.NewDense(m, n, nil)
	check(b, l.moveTo(y, u))
	measure := func(name string, f func() error) {
		var err error
		speed.Measure(b, name, 0, func() { err = f() })
		check(b, err)
	}
	measure("Forward", func() error { return l.moveTo(y, u) })
	measure("Adjoint", func() error { return l.ApplyAdjoint(du, y) })
	measure("Apply", func() error { return l.Apply(dy, u) })
	measure("Jacobian", func() error { return l.Jacobian(jacobian) })
}
