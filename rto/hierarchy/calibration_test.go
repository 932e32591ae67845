package hierarchy_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
)

// Simulation-based calibration: if data come from a draw of the prior, that draw's
// rank in the posterior is uniform. Mapped to normal scores, ranks must have the
// mean 0, which a shift breaks, and the variance 1, which a wrong spread breaks.
func TestCalibration(t *testing.T) {
	const replicates, draws = 100, 100
	x, sigma := span(6, 0.2, 2), []float64{0.5, 1, 0.7, 1.2, 0.4}
	for name, c := range map[string]struct {
		simulate func(random *rand.Rand) (truth, y []float64)
		pose     func(y []float64) *hierarchy.Problem
	}{
		"unknown noise": {
			func(random *rand.Rand) (truth, y []float64) {
				a, k, s := 3+0.5*random.NormFloat64(), math.Exp(0.3*random.NormFloat64()), math.Exp(-2+0.7*random.NormFloat64())
				return []float64{a, k, s}, observe(random.Uint64(), x, decay(a, k), constant(s))
			},
			func(y []float64) *hierarchy.Problem {
				return pose(over(x, "a", "k", "s"), "a*exp(-k*x)", "s", y, normal(3, 0.5), lognormal(0, 0.3), lognormal(-2, 0.7))
			},
		},
		"unknown prior scale": {
			func(random *rand.Rand) (truth, y []float64) {
				truth = []float64{random.NormFloat64(), 2 * math.Abs(random.NormFloat64())}
				for _, s := range sigma {
					effect := truth[0] + truth[1]*random.NormFloat64()
					truth, y = append(truth, effect), append(y, effect+s*random.NormFloat64())
				}
				return truth[:3], y
			},
			func(y []float64) *hierarchy.Problem {
				effects := slices.Repeat([]hierarchy.Block{linked(normal(0, 1), 0, 1)}, len(y))
				return pose(groupsOf(sigma, "mu", "tau"), "theta", "x", y, append([]hierarchy.Block{normal(0, 1), positive(normal(0, 2))}, effects...)...)
			},
		},
		"two modes": {
			func(random *rand.Rand) (truth, y []float64) {
				a, s := 0.7+2*random.NormFloat64(), math.Exp(-2+0.5*random.NormFloat64())
				return []float64{a, s}, observe(random.Uint64(), x, func(x float64) float64 { return math.Abs(a) * x }, constant(s))
			},
			func(y []float64) *hierarchy.Problem {
				return pose(over(x, "a", "s"), "abs(a)*x", "s", y, normal(0.7, 2), lognormal(-2, 0.5))
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			var sums, squares [3]float64
			var truth, y []float64
			for replicate := range uint64(replicates) {
				truth, y = c.simulate(random)
				p := c.pose(y)
				n, _ := p.Dims()
				plans := plan(p, rto.SearchOptions{Starts: 6}, hierarchy.PlanOptions{})
				posterior := propose(must(hierarchy.NewSampler(p, plans, rto.ProposerOptions{})), n, draws, replicate)
				for j := range truth {
					rank, _ := posterior.expect(func(theta []float64) float64 { return max(0, math.Copysign(1, truth[j]-theta[j])) })
					score := distuv.UnitNormal.Quantile((rank*draws + 0.5) / (draws + 1))
					sums[j], squares[j] = sums[j]+score, squares[j]+score*score
				}
			}
			for j := range truth {
				shift, spread := sums[j]/math.Sqrt(replicates), (squares[j]-replicates)/math.Sqrt(2*replicates)
				if !(math.Abs(shift) < 3.5 && math.Abs(spread) < 3.5) {
					t.Errorf("the ranks of parameter %d are off by %.1f standard errors in their mean and %.1f in their variance", j, shift, spread)
				}
			}
		})
	}
}
