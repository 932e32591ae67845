package pcn_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/pcn"
	"github.com/rtolab/rtolab/rto/prior"
)

// identity observes n parameters directly, and counts its evaluations.
func identity(n int, evaluations *int) *samplertest.Model {
	return &samplertest.Model{
		N: n, M: n,
		Value: func(y, u []float64) error {
			*evaluations++
			copy(y, u)
			return nil
		},
		Slope: func(jacobian, _ []float64) {
			for i := range n {
				jacobian[i*n+i] = 1
			}
		},
	}
}

// walkEfficiency is the mean squared jump of a random walk Metropolis chain on
// N(0, I) in n dimensions: a jump of length r is accepted with probability
// 2Φ(−r/2).
func walkEfficiency(n int, step float64) float64 {
	return quad.Fixed(func(chi float64) float64 {
		r := step * chi
		return r * r * math.Erfc(r/2/math.Sqrt2) * distuv.Chi{K: float64(n)}.Prob(chi)
	}, 0, 10, 200, nil, 0)
}

// Under small noise pCN is a random walk on N(0, σ²·I), whose best step is
// about 2.4·σ/√n.
func TestTuneFindsTheRandomWalksBestStep(t *testing.T) {
	for _, n := range []int{1, 10} {
		for _, sigma := range []float64{1e-2, 1e-9} {
			var evaluations int
			c := samplertest.NewCase(t, identity(n, &evaluations), prior.Standard(n), sigma, make([]float64, n))
			for budget, least := range map[int]float64{1000: 0.5, 100000: 0.9} {
				evaluations = 0
				tuning := samplertest.Must(pcn.Tune(t.Context(), c.Problem, c.Mode.U, 1, budget))(t)
				efficiency := walkEfficiency(n, tuning.Step/sigma) / walkEfficiency(n, 2.4/math.Sqrt(float64(n)))
				t.Logf("n = %d, σ = %v, budget %d: %.2f of the best efficiency", n, sigma, budget, efficiency)
				if !(efficiency > least) || evaluations > budget+1 {
					t.Errorf("n = %d, σ = %v: %v of the best efficiency, from %d evaluations of %d", n, sigma, efficiency, evaluations, budget)
				}
			}
		}
	}
}

func TestTuneProposesFromThePriorWhenTheDataAreWeak(t *testing.T) {
	c := samplertest.EllipticAt(t, 41, 1)
	tuning := samplertest.Must(pcn.Tune(t.Context(), c.Problem, c.Mode.U, 1, 20000))(t)
	if last := tuning.Pilots[len(tuning.Pilots)-1]; tuning.Step != 1 || last.Step != 1 || !last.ESS.Defined() {
		t.Errorf("got %+v", tuning)
	}
}

// The pilots here are too short for an ESS, so the jumps decide.
func TestNoNeighbourOfTheTunedStepIsFarBetter(t *testing.T) {
	c := samplertest.EllipticAt(t, 21, 1e-2)
	tuning := samplertest.Must(pcn.Tune(t.Context(), c.Problem, c.Mode.U, 1, 50000))(t)
	if slices.ContainsFunc(tuning.Pilots, func(p pcn.Pilot) bool { return p.ESS.Defined() }) {
		t.Errorf("a short pilot claims an ESS: %+v", tuning.Pilots)
	}
	ess := func(step float64) float64 { return c.PCN(t, min(1, step), 600000)[10].ESS.X }
	tuned := ess(tuning.Step)
	for _, factor := range []float64{1.0 / 3, 3} {
		// Each estimate is good to about 15%.
		if other := ess(factor * tuning.Step); !(other < 1.5*tuned) {
			t.Errorf("the step %v has an ESS of %v, and %v times it %v", tuning.Step, tuned, factor, other)
		}
	}
}

func TestTuneRefusesAChainThatCannotMove(t *testing.T) {
	model := identity(2, new(int))
	model.Value = func(y, u []float64) error {
		if u[0] != 1e6 {
			return rto.ErrUndefined
		}
		clear(y)
		return nil
	}
	// Steps below the spacing of numbers near 1e6 are accepted but go nowhere.
	start := []float64{1e6, 1e6}
	c := samplertest.NewCase(t, model, samplertest.Must(prior.Independent(start, []float64{1, 1e-9}))(t), 1, []float64{0, 0})
	if tuning, err := pcn.Tune(t.Context(), c.Problem, start, 1, 20000); err == nil {
		t.Errorf("got %+v", tuning)
	}
}
