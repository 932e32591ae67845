package prior

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// near compares relative to want.
func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

func oneOfEach() Transform {
	return Transform{{}, must(Normal(1, 2)), must(Lognormal(-1, 0.5)), must(Uniform(0, 3)), must(Laplace(0, 2))}
}

func TestTails(t *testing.T) {
	laplace, above, below := must(Laplace(0, 1)), must(Uniform(0, 1)), must(Uniform(-1, 0))
	// −log erfc(z/√2) and Φ(−z), from mpmath at 40 digits.
	for _, c := range []struct{ z, laplace, tail float64 }{
		{1e-12, 7.97884560803183666e-13, 0.499999999999601058},
		{0.3, 0.268955637608905358, 0.382088577811047363},
		{2, 3.09003715312208664, 0.0227501319481792072},
		{5.9, 19.4326523996432265, 1.81750786309943237e-9},
		{6.1, 20.6643512386556143, 5.30342326294882974e-10},
		{20, 203.224008190537319, 2.7536241186062337e-89},
		{37, 688.337438396330648, 5.72557122252457682e-300},
		{100, 5004.83106151364514, math.SmallestNonzeroFloat64}, // held inside the support
	} {
		theta := make([]float64, 4)
		Transform{laplace, laplace, above, below}.ToUser(theta, []float64{c.z, -c.z, -c.z, c.z})
		// Rounding z changes Φ(−z) by z² times as much.
		for j, want := range []float64{c.laplace, -c.laplace, c.tail, -c.tail} {
			if !near(theta[j], want, 1e-15*(1+c.z*c.z*float64(j/2))) {
				t.Errorf("z = %v, component %d: got %v, want %v", c.z, j, theta[j], want)
			}
		}
	}
}

func TestRoundTripAndDerivatives(t *testing.T) {
	for _, p := range oneOfEach() {
		for _, z := range []float64{-37, -20, -6.001, -5.999, -1, -0.5, -1e-3, 0.2, 0.7, 3, 8, 1000} {
			if p.family == uniform && z > 3 {
				continue // θ is too near 3 to tell z
			}
			theta, slope, curvature := p.At(z)
			if back := must(Transform{p}.FromUser([]float64{theta}))[0]; !near(back, z, 1e-12) {
				t.Errorf("%+v: z = %v comes back as %v", p, z, back)
			}
			const h = 1e-5
			ahead, slopeAhead, _ := p.At(z + h)
			back, slopeBack, _ := p.At(z - h)
			if !near((ahead-back)/(2*h), slope, 1e-6) || !near((slopeAhead-slopeBack)/(2*h), curvature, 1e-6) {
				t.Errorf("%+v: at z = %v, T′ = %v and T″ = %v disagree with differences", p, z, slope, curvature)
			}
		}
	}
}

func TestSupportIsNeverLeft(t *testing.T) {
	transform := Transform{must(Uniform(1, 2)), must(Uniform(1, 2)), must(Lognormal(0, 1))}
	theta := []float64{-9, 1e300, -1e4}
	transform.ToUser(theta, theta)
	if z, err := transform.FromUser(theta); err != nil || !finite(z[0]+z[1]+z[2]) {
		t.Errorf("θ = %v gives z = %v, %v", theta, z, err)
	}
}

func TestErrors(t *testing.T) {
	one, nan := []float64{1}, math.NaN()
	for _, c := range []struct {
		err  error
		says string
	}{
		{errorOf(Normal(nan, 1)), "mean is NaN"},
		{errorOf(Lognormal(0, 0)), "positive"},
		{errorOf(Laplace(0, math.Inf(1))), "scale is +Inf"},
		{errorOf(Uniform(1, 1)), "bounds"},
		{errorOf(Uniform(0, math.Inf(1))), "bounds"},
		{errorOf(LogUniform(0, 1)), "positive and finite"},
		{errorOf(LogUniform(-2, -1)), "positive and finite"},
		{errorOf(Exponential(-1)), "scale is -1"},
		{errorOf(Gamma(0, 1)), "shape is 0"},
		{errorOf(StudentT(inf, 0, 1)), "use a normal"},
		{errorOf(Marginal{}.Truncate(1, nan)), "the lower must be below"},
		{errorOf(must(Gamma(2, 1)).Truncate(-1, 0)), "no probability"},
		{errorOf(must(Uniform(0, 1)).Truncate(2, 3)), "between 0 and 1"},
		{errorOf(Independent(one, nil)), "1 means but 0"},
		{errorOf(Independent([]float64{0, 0}, []float64{1, -1})), "parameter 2"},
		{errorOf(Correlated(one, mat.NewSymDense(2, nil))), "2×2"},
		{errorOf(Correlated(one, mat.NewSymDense(1, []float64{nan}))), "row 1, column 1"},
		{errorOf(Correlated([]float64{0, 0}, mat.NewSymDense(2, []float64{1, 2, 2, 1}))), "positive definite"},
		{errorOf(oneOfEach().FromUser(one)), "1 parameters"},
		{errorOf(oneOfEach().FromUser([]float64{0, 0, 0, 1, 0})), "parameter 3 is 0"},
		{errorOf(oneOfEach().FromUser([]float64{0, 0, 1, 3, 0})), "parameter 4 is 3"},
		{errorOf(oneOfEach().FromUser([]float64{0, 0, 1, 1, nan})), "parameter 5 is NaN"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.says) {
			t.Errorf("got %v, want %q", c.err, c.says)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }
