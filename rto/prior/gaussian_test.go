package prior

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
)

func TestSquareRoots(t *testing.T) {
	mean, full := []float64{1, 2, 3}, mat.NewSymDense(3, []float64{4, 1, -1, 1, 2, 0.5, -1, 0.5, 3})
	for name, c := range map[string]struct {
		prior      rto.Prior
		covariance mat.Matrix
	}{
		"standard":    {Standard(3), mat.NewDiagDense(3, []float64{1, 1, 1})},
		"independent": {must(Independent(mean, []float64{2, 3, 0.5})), mat.NewDiagDense(3, []float64{4, 9, 0.25})},
		"correlated":  {must(Correlated(mean, full)), full},
	} {
		for j := range 3 {
			unit, v, column, back := make([]float64, 3), make([]float64, 3), make([]float64, 3), make([]float64, 3)
			unit[j] = 1
			c.prior.ColorAdjoint(v, unit)
			c.prior.Color(column, v)
			agree(t, name+" S·Sᵀ", nil, column, mat.Col(nil, j, c.covariance))
			c.prior.Whiten(back, column)
			agree(t, name+" S⁻¹·S", nil, back, v)
		}
	}
}
