package heat

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/rtolab/rtolab/rto"
)

// batchMeans returns the weighted means of u and u² over consecutive draws, and
// their standard errors from 50 batches.
func batchMeans(draws, n int, draw func(i int, u []float64) (weight float64)) (means, errs []float64) {
	const batches = 50
	sums, totals, u := mat.NewDense(2*n, batches, nil), make([]float64, batches), make([]float64, n)
	for i := range draws {
		weight, batch := draw(i, u), i*batches/draws
		totals[batch] += weight
		for j, x := range u {
			sums.RawRowView(j)[batch] += weight * x
			sums.RawRowView(n + j)[batch] += weight * x * x
		}
	}
	for j := range 2 * n {
		row := sums.RawRowView(j)
		mean := floats.Sum(row) / floats.Sum(totals)
		floats.AddScaled(row, -mean, totals)
		means, errs = append(means, mean), append(errs, stat.StdDev(row, nil)*math.Sqrt(batches)/floats.Sum(totals))
	}
	return means, errs
}

// The chain is pCN, written out here so that it shares only F and the prior with RTO.
func TestPosteriorAgainstAMarkovChain(t *testing.T) {
	c := PaperConfig()
	c.Elements, c.Observations, c.Forcing.Radius = [2]int{6, 2}, c.Observations[:26], 0.3
	m := newModel(t, c)
	prior, err := NewPrior(c.Elements, 5, DefaultAmplitude(5)/3)
	check(t, err)
	n, observations := m.Dims()
	color := func(seed uint64) []float64 {
		u := make([]float64, n)
		prior.Color(u, normals(seed, n))
		return u
	}
	state := color(math.MaxUint64) // The truth is a draw from the posterior.
	data := evaluate(t, m, state)
	sigma := floats.Norm(data, 2) / math.Sqrt(float64(observations)) / 10
	floats.AddScaled(data, sigma, normals(1<<40, observations))

	misfit := func(u []float64) float64 { return math.Pow(floats.Distance(evaluate(t, m, u), data, 2)/sigma, 2) / 2 }
	current, coin := misfit(state), rand.New(rand.NewPCG(1, 2))
	want, wantErr := batchMeans(200000, n, func(i int, u []float64) float64 {
		const step = 0.2
		next := color(uint64(i))
		floats.Scale(step, next)
		floats.AddScaled(next, math.Sqrt(1-step*step), state)
		if proposed := misfit(next); proposed-current < coin.ExpFloat64() {
			state, current = next, proposed
		}
		copy(u, state)
		return 1
	})

	noise, err := rto.IndependentNoise(slices.Repeat([]float64{sigma}, observations))
	check(t, err)
	problem, err := rto.NewProblem(m, prior, noise, data)
	check(t, err)
	mode, subspace := linearizeAtMode(t, problem)
	sampler, err := rto.NewProposer(problem, mode, subspace.Truncate(1e-2), rto.ProposerOptions{Broyden: true})
	check(t, err)
	got, gotErr := batchMeans(5000, n, func(i int, u []float64) float64 {
		proposal, err := sampler.Propose(u, make([]float64, observations), 1, i)
		check(t, err)
		return math.Exp(proposal.LogWeight - sampler.ReferenceLogWeight())
	})
	for j := range got {
		// The bound on the error keeps the comparison sharp.
		if e := math.Hypot(gotErr[j], wantErr[j]); !(math.Abs(got[j]-want[j]) <= 4*e && e < 0.05) {
			t.Errorf("moment %d is %.4f by RTO and %.4f by pCN, with a standard error of %.4f", j, got[j], want[j], e)
		}
	}
}

func linearizeAtMode(t testing.TB, p *rto.Problem) (*rto.Mode, *rto.Subspace) {
	mode, err := rto.FindMode(t.Context(), p, rto.ModeOptions{})
	check(t, err)
	subspace, err := rto.NewSubspace(p, mode)
	check(t, err)
	return mode, subspace
}
