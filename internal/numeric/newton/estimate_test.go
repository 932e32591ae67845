package newton

import (
	"errors"
	"math"
	"testing"
)

// bent is r = x + sin(x)/2 − 3, which counts its evaluations.
type bent struct {
	at    float64
	calls int
}

func bentResidual(x float64) float64 { return x + math.Sin(x)/2 - 3 }

func (b *bent) Residual(r, x []float64) error {
	b.at, r[0] = x[0], bentResidual(x[0])
	b.calls++
	return nil
}

func (b *bent) Jacobian(a []float64) error {
	a[0] = 1 + math.Cos(b.at)/2
	return nil
}

func TestNoEstimateChangesTheRoot(t *testing.T) {
	solve := func(estimate func(x float64) (float64, error)) (calls int, err error) {
		s, system, x := New(1, 1e-10, 0), &bent{}, []float64{0}
		s.UseBroyden([]float64{1})
		if estimate != nil {
			s.UseEstimate(func(r, x []float64) (err error) {
				r[0], err = estimate(x[0])
				return err
			}, 1e-6)
		}
		result, err := s.Solve(system, x, []float64{0})
		if err == nil && (result.Stop != Converged || system.at != x[0] || !(math.Abs(bentResidual(x[0])) <= 1e-10)) {
			t.Errorf("ended at %v with %+v; the last residual was taken at %v", x, result, system.at)
		}
		return system.calls, err
	}
	plain, _ := solve(nil)
	if calls, _ := solve(func(x float64) (float64, error) { return bentResidual(x) + 1e-6, nil }); calls >= plain {
		t.Errorf("a good estimate left %d of %d evaluations", calls, plain)
	}
	for name, estimate := range map[string]func(float64) (float64, error){
		"zero":      func(float64) (float64, error) { return 0, nil },
		"constant":  func(float64) (float64, error) { return 1, nil },
		"biased":    func(x float64) (float64, error) { return bentResidual(x) + 1, nil },
		"NaN":       func(float64) (float64, error) { return math.NaN(), nil },
		"undefined": func(float64) (float64, error) { return 1, ErrUndefined },
	} {
		if _, err := solve(estimate); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	broken := errors.New("broken")
	if _, err := solve(func(float64) (float64, error) { return 0, broken }); !errors.Is(err, broken) {
		t.Errorf("an estimate's error became %v", err)
	}
}
