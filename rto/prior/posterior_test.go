package prior

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
)

// The data is about as informative as the priors, so that each one shows.
const sigma = 0.8

func observations() []float64 { return []float64{1.9, 0.4} }

func forward(a, b float64) [2]float64 {
	return [2]float64{a + 0.4*b + 0.2*math.Tanh(a), -0.5*a + 0.9*b + 0.2*math.Tanh(a)}
}

// moments are the functions whose posterior means are compared.
func moments(a, b float64) [5]float64 { return [5]float64{a, b, a * a, b * b, a * b} }

// quadrature integrates the posterior over a square by the midpoint rule, in
// the user's variables.
func quadrature(logPrior func(a, b float64) float64, from, to float64) (means [5]float64) {
	const cells = 500
	h, total, y := (to-from)/cells, 0.0, observations()
	for cell := range cells * cells {
		a, b := from+h*(float64(cell/cells)+0.5), from+h*(float64(cell%cells)+0.5)
		f := forward(a, b)
		density := math.Exp(logPrior(a, b) - ((f[0]-y[0])*(f[0]-y[0])+(f[1]-y[1])*(f[1]-y[1]))/(2*sigma*sigma))
		total += density
		for k, x := range moments(a, b) {
			means[k] += density * x
		}
	}
	for k := range means {
		means[k] /= total
	}
	return means
}

func product(a, b distuv.LogProber) func(a, b float64) float64 {
	return func(x, y float64) float64 { return a.LogProb(x) + b.LogProb(y) }
}

func TestPosteriorsMatchQuadrature(t *testing.T) {
	mean, covariance := []float64{0.5, -0.3}, mat.NewSymDense(2, []float64{1, -0.4, -0.4, 0.3})
	joint, _ := distmv.NewNormal(mean, covariance, nil)
	normals := product(distuv.Normal{Mu: 0.5, Sigma: 2}, distuv.Normal{Mu: -0.3, Sigma: 0.4})
	for name, c := range map[string]struct {
		gaussian  rto.Prior
		transform Transform
		logPrior  func(a, b float64) float64
		from, to  float64
	}{
		"independent": {must(Independent(mean, []float64{2, 0.4})), make(Transform, 2), normals, -5, 7},
		"correlated": {
			must(Correlated(mean, covariance)), make(Transform, 2),
			func(a, b float64) float64 { return joint.LogProb([]float64{a, b}) }, -5, 7,
		},
		"normal": {Standard(2), Transform{must(Normal(0.5, 2)), must(Normal(-0.3, 0.4))}, normals, -5, 7},
		"lognormal": {
			Standard(2), Transform{must(Lognormal(0, 0.5)), must(Lognormal(-0.5, 0.3))},
			product(distuv.LogNormal{Mu: 0, Sigma: 0.5}, distuv.LogNormal{Mu: -0.5, Sigma: 0.3}), 0, 7,
		},
		"uniform": {
			Standard(2), Transform{must(Uniform(0, 2)), must(Uniform(0.2, 1.2))},
			product(distuv.Uniform{Min: 0, Max: 2}, distuv.Uniform{Min: 0.2, Max: 1.2}), 0, 2,
		},
		"laplace": {
			Standard(2), Transform{must(Laplace(0, 1)), must(Laplace(1, 0.5))},
			product(distuv.Laplace{Mu: 0, Scale: 1}, distuv.Laplace{Mu: 1, Scale: 0.5}), -4, 6,
		},
	} {
		t.Run(name, func(t *testing.T) {
			want := quadrature(c.logPrior, c.from, c.to)
			exact := newFormula("x*a + (0.4 + (1 - x)/3)*b + 0.2*tanh(a)", []string{"a", "b"}, 1, -0.5)
			for _, model := range []rto.Model{exact, valuesOnly{exact}} {
				values, weights := sample(t, c.gaussian, c.transform, model)
				for k := range want {
					if got, _, mcse := diagnostics.WeightedMoments(values[k], weights); !(math.Abs(got-want[k]) <= 4*mcse && mcse < 0.02) {
						t.Errorf("%T: moment %d is %.4f ± %.4f, quadrature gives %.4f", model, k, got, mcse, want[k])
					}
				}
			}
		})
	}
}

// sample returns the moments of weighted RTO draws, in the user's variables.
func sample(t *testing.T, gaussian rto.Prior, transform Transform, model rto.Model) (values [5][]float64, weights []float64) {
	const draws = 20000
	problem := must(rto.NewProblem(transform.Compose(model), gaussian, must(rto.IndependentNoise([]float64{sigma, sigma})), observations()))
	mode := must(rto.FindMode(t.Context(), problem, rto.ModeOptions{}))
	proposer := must(rto.NewProposer(problem, mode, must(rto.NewSubspace(problem, mode)), rto.ProposerOptions{}))
	theta, logWeights := make([]float64, 2), make([]float64, draws)
	for i := range draws {
		proposal := must(proposer.Propose(theta, nil, 1, i))
		if proposal.Status != rto.Converged || proposal.Reversed {
			t.Fatalf("proposal %d: %+v", i, proposal)
		}
		logWeights[i] = proposal.LogWeight
		transform.ToUser(theta, theta)
		for k, x := range moments(theta[0], theta[1]) {
			values[k] = append(values[k], x)
		}
	}
	return values, diagnostics.Normalize(logWeights)
}
