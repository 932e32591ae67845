package samplertest

import (
	"math"
	"slices"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/pcn"
	"github.com/rtolab/rtolab/solvers/heat"
)

func subspaceRTO(threshold float64, broyden bool) Maker {
	return func(c *Case, maxIterations int) (rto.Sampler, error) {
		if n, _ := c.Problem.Dims(); len(c.Mode.V) != n {
			return rto.NewProposer(c.Problem, c.Mode, &rto.Subspace{}, rto.ProposerOptions{})
		}
		subspace, err := rto.NewSubspace(c.Problem, c.Mode)
		if err != nil {
			return nil, err
		}
		options := rto.ProposerOptions{MaxIterations: maxIterations, Broyden: broyden}
		return rto.NewProposer(c.Problem, c.Mode, subspace.Truncate(threshold), options)
	}
}

func TestSubspaceRTOWithNewton(t *testing.T)  { Run(t, subspaceRTO(0, false), 20000) }
func TestSubspaceRTOWithBroyden(t *testing.T) { Run(t, subspaceRTO(0, true), 20000) }

// The adaptation is no fit, but an arbitrary one: exactness must not rest on it.
func TestSubspaceRTOWithAnyAdaptation(t *testing.T) {
	c := Bent(t)
	subspace := Must(rto.NewSubspace(c.Problem, c.Mode))(t)
	adaptation := &rto.Adaptation{
		Basis: subspace.Phi, Mean: []float64{0.4, -0.3}, SD: []float64{0.7, 1.3}, Axes: [][]float64{{0.6, 0.8}, {-0.8, 0.6}},
	}
	for rank := range 3 {
		s := Must(rto.NewProposer(c.Problem, c.Mode, subspace.Leading(rank), rto.ProposerOptions{Adaptation: adaptation}))(t)
		d := c.Draw(t, s, 40000)
		if err := d.Check(); err != nil {
			t.Errorf("rank %d: %v", rank, err)
		}
		again := Must(s.LogWeight([]float64{d.Values[0][0], d.Values[1][0]}))(t)
		if !(math.Abs(again-d.LogWeights[0]) < 1e-5) {
			t.Errorf("rank %d: a proposal has the log weight %v, but its point has %v", rank, d.LogWeights[0], again)
		}
	}
}

func TestTruncationKeepsThePosterior(t *testing.T) {
	c := Bent(t)
	subspace := Must(rto.NewSubspace(c.Problem, c.Mode))(t)
	for rank := range 2 {
		s := Must(rto.NewProposer(c.Problem, c.Mode, subspace.Leading(rank), rto.ProposerOptions{}))(t)
		if err := c.Draw(t, s, 40000).Check(); err != nil {
			t.Errorf("rank %d: %v", rank, err)
		}
	}
}

func TestQuadratureCatchesADroppedDeterminant(t *testing.T) {
	c := Bent(t)
	d := c.Draw(t, Must(subspaceRTO(0, false)(c, 0))(t), 40000)
	// det Qᵀ·∇H is proportional to det(I + ∇G(v_ref)ᵀ·∇G(v)), with σ = ¼.
	reference, here := make([]float64, 6), make([]float64, 6)
	bent().Slope(reference, c.Mode.U)
	for i := range d.LogWeights {
		bent().Slope(here, []float64{d.Values[0][i], d.Values[1][i]})
		entry := func(j, k int) float64 {
			return 16 * (reference[j]*here[k] + reference[2+j]*here[2+k] + reference[4+j]*here[4+k])
		}
		d.LogWeights[i] += math.Log((1+entry(0, 0))*(1+entry(1, 1)) - entry(0, 1)*entry(1, 0))
	}
	if err := c.Compare(d.Weighted()); err == nil {
		t.Error("weights without the determinant pass")
	} else {
		t.Log(err)
	}
}

// The two samplers share the model's values and nothing else: pCN uses no
// derivative, no subspace and no weight.
func TestHeatPosteriorAgreesWithPCN(t *testing.T) {
	config := heat.PaperConfig()
	config.Elements = [2]int{6, 3}
	config.Observations = slices.DeleteFunc(config.Observations, func(o heat.Observation) bool { return math.Abs(o.T-0.5) > 0.01 })
	model := Must(heat.New(config))(t)
	// At the full amplitude RTO's weights have so heavy a tail here that its
	// chain would need too many draws for its errors to be estimated.
	prior := Must(heat.NewPrior(config.Elements, 5, heat.DefaultAmplitude(5)/2))(t)
	n, m := model.Dims()

	v, u, data, noise := make([]float64, n), make([]float64, n), make([]float64, m), make([]float64, m)
	stream := random.New(seed, "heat truth", 0)
	stream.Normals(v)
	stream.Normals(noise)
	prior.Color(u, v)
	if err := model.Evaluate(data, u); err != nil {
		t.Fatal(err)
	}
	// One time is observed, and the noise is half the signal, so that pCN can
	// converge.
	var sigma float64
	for _, y := range data {
		sigma = math.Hypot(sigma, y/math.Sqrt(float64(m))/2)
	}
	for i := range data {
		data[i] += sigma * noise[i]
	}
	c := NewCase(t, model, prior, sigma, data)

	tuning := Must(pcn.Tune(t.Context(), c.Problem, c.Mode.U, seed, 5000))(t)
	c.Draws = math.Inf(1)
	for _, s := range c.PCN(t, tuning.Step, 200000) {
		c.Mean, c.SD, c.Draws = append(c.Mean, s.Mean), append(c.SD, s.SD), min(c.Draws, s.ESS.X)
	}
	if !(c.Draws >= leastESS) {
		t.Fatalf("pCN's ESS is only %v", c.Draws)
	}
	d := c.Draw(t, Must(subspaceRTO(1e-2, true)(c, 0))(t), 15000)
	t.Logf("pCN ESS %.0f at step %.3g; RTO ESS %v, %d troubled", c.Draws, tuning.Step, d.Weighted()[0].ESS, d.Troubled())
	if err := d.Check(); err != nil {
		t.Error(err)
	}
	fromPrior := c.Draw(t, Must(subspaceRTO(math.Inf(1), false)(c, 0))(t), 2000)
	clear(fromPrior.LogWeights)
	if c.Compare(fromPrior.Weighted()) == nil {
		t.Error("the data are too weak to tell the posterior from the prior")
	}
}
