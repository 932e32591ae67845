package rto_test

import (
	"math"
	"reflect"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
)

// adapt returns a plain and an adapted proposer, and the adaptation.
func adapt(t *testing.T, c *samplertest.Case, options rto.AdaptOptions) (plain, adapted *rto.Proposer, a rto.Adaptation) {
	t.Helper()
	subspace := samplertest.Must(rto.NewSubspace(c.Problem, c.Mode))(t)
	a = samplertest.Must(rto.Adapt(t.Context(), c.Problem, c.Mode, subspace, options))(t).Adaptation
	subspace = subspace.Truncate(options.Threshold)
	plain = samplertest.Must(rto.NewProposer(c.Problem, c.Mode, subspace, options.Proposer))(t)
	options.Proposer.Adaptation = &a
	return plain, samplertest.Must(rto.NewProposer(c.Problem, c.Mode, subspace, options.Proposer))(t), a
}

// Along a singular vector that the subspace leaves out, the posterior of a linear
// model is N(φᵀv_MAP, 1/(1 + λ²)).
func TestAdaptingRecoversWhatTruncationLeavesOut(t *testing.T) {
	c := samplertest.Linear(t, 6, 4)
	subspace := samplertest.Must(rto.NewSubspace(c.Problem, c.Mode))(t)
	_, adapted, a := adapt(t, c, rto.AdaptOptions{Threshold: subspace.Lambda[1]})
	left := subspace.Lambda[2:]
	near(t, "the sds", a.SD, []float64{1, 1, 1 / math.Hypot(1, left[1]), 1 / math.Hypot(1, left[0])}, 1e-6)
	d := c.Draw(t, adapted, 4000)
	if err := d.Check(); err != nil {
		t.Error(err)
	}
	if ess := diagnostics.Importance(d.LogWeights).ESS.X; !(ess > 0.95*4000) {
		t.Errorf("the ESS of 4000 draws is %v", ess)
	}
}

func TestEqualWeightsAreLeftAlone(t *testing.T) {
	_, _, a := adapt(t, samplertest.Linear(t, 6, 4), rto.AdaptOptions{})
	if !reflect.DeepEqual(a, rto.Adaptation{Gain: 1, Saving: 1}) {
		t.Errorf("the adaptation is %+v", a)
	}
}

func TestAdaptingKeepsThePosteriorAndPays(t *testing.T) {
	const draws = 8000
	for name, c := range map[string]*samplertest.Case{"bent": samplertest.Bent(t), "walled": samplertest.Walled(t), "elliptic": samplertest.Elliptic(t)} {
		options := rto.AdaptOptions{Proposer: rto.ProposerOptions{Broyden: true}, Workers: 1}
		plain, adapted, a := adapt(t, c, options)
		before, after := c.Draw(t, plain, draws), c.Draw(t, adapted, draws)
		if err := after.Check(); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		gain := diagnostics.Importance(after.LogWeights).ESS.X / diagnostics.Importance(before.LogWeights).ESS.X
		saving := forward(before) / forward(after)
		t.Logf("%s: gain %.2f, predicted %.2f; saving %.2f, predicted %.2f", name, gain, a.Gain, saving, a.Saving)
		if !(gain >= 1) || a.Gain > 1 && gain == 1 || !(math.Abs(saving/a.Saving-1) < 0.15) {
			t.Errorf("%s: the predictions are not met", name)
		}
		if allocations := testing.AllocsPerRun(5, func() { _, _ = adapted.Propose(nil, nil, 1, 1) }); allocations != 0 {
			t.Errorf("%s: %v allocations a draw", name, allocations)
		}
		options.Workers = 3
		if _, _, again := adapt(t, c, options); !reflect.DeepEqual(again, a) {
			t.Errorf("%s: the number of workers changes the fit", name)
		}
	}
}

func forward(d *samplertest.Draws) (sum float64) {
	for _, p := range d.Proposals {
		sum += float64(p.Forward)
	}
	return sum
}

func TestEachModeOfAMixtureIsAdapted(t *testing.T) {
	// The threshold leaves out the least informed direction of each mode.
	options := rto.SampleOptions{Threshold: 30}
	plain := fits["flip_flop"].sample(t, load(t, "flip_flop"), options)
	options.Adapt = true
	got := fits["flip_flop"].sample(t, load(t, "flip_flop"), options)
	t.Logf("the ESS rises from %.0f to %.0f", plain.ESS, got.ESS)
	if !(got.ESS > 2*plain.ESS) {
		t.Error("adapting does not pay")
	}
	near(t, "the masses", got.Masses, []float64{0.603, 0.397}, 2/math.Sqrt(got.ESS))
	near(t, "the log evidence", []float64{got.LogEvidence.Value}, []float64{-19.005}, 4*got.LogEvidence.SE)
}

func TestAnAdaptationThatDoesNotFitIsRefused(t *testing.T) {
	c := samplertest.Linear(t, 2, 2)
	subspace, axis := samplertest.Must(rto.NewSubspace(c.Problem, c.Mode))(t), [][]float64{{1}}
	for name, a := range map[string]rto.Adaptation{
		"short basis":   {Basis: axis},
		"another basis": {Basis: subspace.Phi[1:]},
		"no mean":       {Basis: subspace.Phi[:1], Axes: axis, SD: []float64{1}},
		"no spread":     {Basis: subspace.Phi[:1], Axes: axis, SD: []float64{0}, Mean: []float64{0}},
		"no number":     {Basis: subspace.Phi[:1], Axes: axis, SD: []float64{1}, Mean: []float64{math.NaN()}},
		"another rank":  {Basis: subspace.Phi, Slope: [][]float64{{1, 1}, {1, 1}, {1, 1}}, Guess: [][]float64{{1}, {1}, {1}}},
	} {
		if _, err := rto.NewProposer(c.Problem, c.Mode, subspace, rto.ProposerOptions{Adaptation: &a}); err == nil {
			t.Errorf("%s is accepted", name)
		}
	}
}
