package verify

import (
	"math"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
)

// digits rounds an output, as printing it would.
func digits(count float64) func(y, _ []float64) {
	return func(y, _ []float64) {
		for i, x := range y {
			unit := math.Pow(10, math.Ceil(math.Log10(math.Abs(x)))-count)
			y[i] = unit * math.Round(x/unit)
		}
	}
}

// rounded has no derivatives.
type rounded struct {
	rto.Model
	round func(y, u []float64)
}

func (r rounded) Evaluate(y, u []float64) error {
	defer r.round(y, u)
	return r.Model.Evaluate(y, u)
}

func TestNoiseIsReportedAndAllowedFor(t *testing.T) {
	s := regression("b0*exp(-b1*x)", of(3, 0.7), of(2, 1))
	measure := func(model rto.Model, sigma float64) *rto.Roughness {
		data := make([]float64, 7)
		if err := s.model.Evaluate(data, s.u); err != nil {
			t.Fatal(err)
		}
		noise := must(rto.IndependentNoise(of(sigma, sigma, sigma, sigma, sigma, sigma, sigma)))
		return must(rto.FindRoughness(t.Context(), model, func(model rto.Model) (*rto.Problem, error) {
			return rto.NewProblem(model, must(prior.Independent(s.u, of(2, 1))), noise, data)
		}, rto.RoughnessOptions{}))
	}
	if c := Noise(measure(s.model, 0.05)); !c.Passed || c.Found != "none that matters" {
		t.Errorf("clean: %+v", c)
	}
	for _, count := range of(5, 6, 8) {
		model := rounded{s.model, digits(count)}
		r := measure(model, 0.05)
		if c := Noise(r); !c.Passed || !strings.Contains(c.Found, "steps are fitted") {
			t.Errorf("%g digits: %+v", count, c)
		}
		s.expect(t, r.Fit(model), 0.05, 1, "pppppp")
		f := faults{output: digits(count)}
		s.expect(t, r.Fit(&faulty{Differentiable: s.model, faults: f}), 0.05, 1, "pppppp")
		f.apply, f.adjoint, f.jacobian = 0.03, 0.03, 0.03
		s.expect(t, r.Fit(&faulty{Differentiable: s.model, faults: f}), 0.05, 1, "pppFpp")
	}
	if c := Noise(measure(rounded{s.model, digits(4)}, 1e-3)); c.Passed || c.Skipped || !strings.Contains(c.Remedy, "write more digits") {
		t.Errorf("4 digits: %+v", c)
	}
}
