package rto_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/elliptic"
)

func unbounded(n int, spread float64) []rto.Range {
	return slices.Repeat([]rto.Range{{Lower: math.Inf(-1), Upper: math.Inf(1), Spread: spread}}, n)
}

// A tiny step in the intercept shows at x = 0 and is rounded away elsewhere.
func TestDifferencesAtAParameterNearZero(t *testing.T) {
	design := mat.NewDense(3, 2, []float64{1, 0, 1, 1, 1, 2})
	for _, spread := range []float64{1, 1e10} {
		for _, intercept := range []float64{0, 1e-17, 1e-9, 1e-3} {
			at := samplertest.Must(rto.Differenced(linearModel(design), unbounded(2, spread)).Linearize(make([]float64, 3), []float64{intercept, 3}, nil))(t)
			got := mat.NewDense(3, 2, nil)
			if err := at.(rto.Jacobianer).Jacobian(got); err != nil {
				t.Fatal(err)
			}
			near(t, fmt.Sprint("the Jacobian at ", intercept), got.RawMatrix().Data, design.RawMatrix().Data, 1e-6)
		}
	}
}

type counted struct {
	rto.Model
	calls int
}

func (c *counted) Evaluate(y, u []float64) error {
	c.calls++
	return c.Model.Evaluate(y, u)
}

func TestAProductInManyParametersTakesTwoEvaluations(t *testing.T) {
	const n = 161
	exact := samplertest.Must(elliptic.New(n, elliptic.PaperSensors()))(t)
	u, du, y, got, want := make([]float64, n), make([]float64, n), make([]float64, 9), make([]float64, 9), make([]float64, 9)
	for j := range u {
		u[j], du[j] = math.Sin(float64(j)/20), math.Cos(float64(j)/50)
	}
	model := &counted{Model: exact}
	if samplertest.Must(rto.Differenced(model, unbounded(n, 1)).Linearize(y, u, nil))(t).Apply(got, du) != nil ||
		samplertest.Must(exact.Linearize(y, u, nil))(t).Apply(want, du) != nil || model.calls != 3 {
		t.Errorf("a product failed, or %d evaluations were made", model.calls)
	}
	near(t, "the product", got, want, 1e-9)
}
