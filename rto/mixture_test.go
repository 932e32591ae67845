package rto_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
)

// Both components reach every point here, and their Laplace approximations are
// false, so all rests on the ownership rule.
func TestAMixtureIsExactWhereItsComponentsOverlap(t *testing.T) {
	c := samplertest.Bent(t)
	laplace := rto.NewLaplace(c.Mode, samplertest.Must(rto.NewSubspace(c.Problem, c.Mode))(t))
	other := laplace
	other.Centre, other.LogMass = []float64{c.Mode.V[0] + 0.3, c.Mode.V[1]}, laplace.LogMass-1
	d := c.Draw(t, must(rto.NewMixture(c.Problem.Prior(), []rto.Component{
		{Sampler: newProposer(t, c, rto.ProposerOptions{}), Laplace: laplace},
		{Sampler: newProposer(t, c, rto.ProposerOptions{Broyden: true}), Laplace: other},
	})), 30000)
	if err := d.Check(); err != nil {
		t.Error(err)
	}
	disowned := slices.ContainsFunc(d.Proposals, func(p rto.Proposal) bool { return p.Status == rto.Disowned && p.Component == 1 })
	if !disowned || slices.ContainsFunc(d.Proposals, rto.Proposal.Failed) {
		t.Error("no proposal is disowned, or one has failed")
	}
}

func TestAMixtureOfOneIsItsSampler(t *testing.T) {
	c := samplertest.Linear(t, 3, 2)
	s := newProposer(t, c, rto.ProposerOptions{})
	mixture := must(rto.NewMixture(c.Problem.Prior(), []rto.Component{{Sampler: s}}))
	if must(mixture.Propose(nil, nil, 1, 2)) != must(s.Propose(nil, nil, 1, 2)) || mixture.ReferenceLogWeight() != s.ReferenceLogWeight() {
		t.Error("the mixture differs from its sampler")
	}
	if _, err := rto.NewMixture(c.Problem.Prior(), []rto.Component{{Sampler: s}, {Sampler: s}}); err == nil {
		t.Error("two modes without Laplace approximations are accepted")
	}
}

func TestTheEvidenceOfALinearModel(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, size := range [][2]int{{2, 6}, {7, 3}} {
		n, m := size[0], size[1]
		a, noise, data := mat.NewDense(m, n, normals(random, m*n)), covariance(random, m), normals(random, m)
		p := must(rto.NewProblem(linearModel(a), prior.Standard(n), must(rto.CorrelatedNoise(noise)), data))
		got := must(rto.Sample(t.Context(), p, rto.SampleOptions{Draws: 50}))

		var total mat.SymDense
		total.SymRankK(noise, 1, a)
		marginal, _ := distmv.NewNormal(make([]float64, m), &total, nil)
		want := marginal.LogProb(data)
		laplace := got.Search.Peaks[0].Laplace.LogMass + p.LogNormalizer()
		near(t, "the evidence, its error and Laplace's", []float64{got.LogEvidence.Value, got.LogEvidence.SE, laplace}, []float64{want, 0, want}, 1e-8)
	}
}

func TestTheEvidenceErrsAsItsStandardErrorSays(t *testing.T) {
	c := samplertest.Bent(t)
	var scores []float64
	for logWeights := range slices.Chunk(c.Draw(t, newProposer(t, c, rto.ProposerOptions{}), 40000).LogWeights, 400) {
		got := rto.LogMeanWeight(logWeights)
		scores = append(scores, (got.Value-c.LogEvidence)/got.SE)
	}
	mean, sd := stat.MeanStdDev(scores, nil)
	near(t, "the errors' mean and sd, in standard errors", []float64{mean, sd}, []float64{0, 1}, 0.4)
}

// Seeded random problems in one parameter, many with several modes.
func TestRightOrWarned(t *testing.T) {
	expressions := []string{"sin(3*a*x)", "x*a^2 + a/4", "x*a^3 - 2*a", "exp(-x*a^2)", "tanh(4*a*x)", "abs(a - x)", "1/(1 + 9*(a - x)^2)"}
	random, warned := rand.New(rand.NewPCG(5, 6)), 0
	const trials = 70
	for trial := range trials {
		f := fit{expressions[trial%len(expressions)], math.Pow(10, -2*random.Float64()) / 2, []string{"a"}, prior.Transform{normal(0, 1)}}
		x, y := normals(random, 1+trial%3), make([]float64, 1+trial%3)
		_ = f.model(x).Evaluate(y, normals(random, 1))
		for i := range y {
			y[i] += f.sigma * random.NormFloat64()
		}
		p := f.problem(x, y)
		got := f.sample(t, p, rto.SampleOptions{Draws: 2000, Workers: 1})
		if slices.ContainsFunc(got.Warnings, func(w rto.Warning) bool { return w != rto.SeveralModes }) {
			warned++
			continue
		}
		mean, sd, logEvidence := quadrature(p)
		gotMean, _ := got.MeanSD(0)
		if !(math.Abs(gotMean-mean) <= 5*sd/math.Sqrt(got.ESS) && math.Abs(got.LogEvidence.Value-logEvidence) <= 5*got.LogEvidence.SE+0.005) {
			t.Errorf("trial %d, %s: the mean is %v and the evidence %v; want %v and %v", trial, f.expression, gotMean, got.LogEvidence, mean, logEvidence)
		}
	}
	t.Logf("%d of %d warned", warned, trials)
	if warned > trials/2 {
		t.Error("warnings are too common to mean anything")
	}
}

// Beyond the kink the data's two terms cancel in the map, so proposals all but
// never go there, though 6% of the posterior does.
func TestAHeavyTailIsWarnedOf(t *testing.T) {
	f := fit{"abs(a - x)", 0.108, []string{"a"}, prior.Transform{normal(0, 1)}}
	got := f.sample(t, f.problem([]float64{0.587, 0.945}, []float64{0.139, 0.024}), rto.SampleOptions{})
	if !slices.Contains(got.Warnings, rto.UnevenWeights) {
		t.Errorf("with an ESS of %.0f, the warnings are %q", got.ESS, got.Warnings)
	}
}

// quadrature applies the midpoint rule on [−6, 6].
func quadrature(p *rto.Problem) (mean, sd, logEvidence float64) {
	const cells = 20000
	e, points, densities := p.NewEvaluator(), make([]float64, cells), make([]float64, cells)
	for i := range points {
		points[i] = 12*(float64(i)+0.5)/cells - 6
		_ = e.Evaluate(points[i : i+1])
		squares := points[i] * points[i]
		for _, g := range e.G {
			squares += g * g
		}
		densities[i] = math.Exp(-squares/2) / math.Sqrt(2*math.Pi)
	}
	mean, sd = stat.PopMeanStdDev(points, densities)
	return mean, sd, math.Log(12*stat.Mean(densities, nil)) + p.LogNormalizer()
}
