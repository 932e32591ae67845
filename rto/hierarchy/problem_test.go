package hierarchy_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/rto/prior"
)

// tangled has every kind of link, a parent after its children, and two modes.
func tangled() *hierarchy.Problem {
	x := span(4, 1, 2)
	effect := linked(positive(student(5, 1)), 1, 2)
	return pose(groupsOf(x, "a", "mu", "tau", "s"), "theta*x + abs(a)*x^2", "s*(1 + 0.1*theta)", []float64{5, 8, 11, 15},
		normal(0.1, 3), linked(normal(1, 1), -1, 3), lognormal(-1, 0.3), lognormal(-1, 0.3), effect, effect, effect, effect)
}

func TestTargetHasTheGradientOfItsPotential(t *testing.T) {
	field, _ := linearField()
	for _, p := range []*hierarchy.Problem{tangled(), field} {
		target := p.NewTarget()
		z, gradient := observe(1, make([]float64, target.Dim()), constant(0), constant(0.7)), make([]float64, target.Dim())
		must(target.Potential(gradient, z))
		want := fd.Gradient(nil, func(z []float64) float64 { return must(target.Potential(nil, z)) }, z, &fd.Settings{Formula: fd.Central})
		if !(floats.Distance(gradient, want, 2) <= 1e-6*floats.Norm(want, 2)) {
			t.Errorf("the gradient is %v, want %v", gradient, want)
		}
	}
}

// Importance sampling from the prior needs nothing but the potential.
func TestTargetAndSamplerAgree(t *testing.T) {
	p := tangled()
	target, fromPrior := p.NewTarget(), &cloud{}
	for i := range uint64(40_000) {
		potential := must(target.Potential(nil, observe(i, make([]float64, target.Dim()), constant(0), constant(1))))
		fromPrior.logWeights = append(fromPrior.logWeights, -potential)
	}
	want, got := p.LogEvidence(fromPrior.logWeights), sample(p, 2000)
	if got.modes != 2 || !(math.Abs(got.evidence.Value-want.Value) < 4*math.Hypot(want.SE, got.evidence.SE)) {
		t.Errorf("the log evidence is %+v with %d modes, want %+v with 2", got.evidence, got.modes, want)
	}
}

// With precise data the posterior of z is nearly normal, and far from its prior.
func TestLaplaceWhitensThePosterior(t *testing.T) {
	const groups, draws = 40, 2000
	sigma := slices.Repeat([]float64{0.3}, groups)
	blocks := append([]hierarchy.Block{lognormal(0, 1)}, slices.Repeat([]hierarchy.Block{linked(normal(0, 1), -1, 0)}, groups)...)
	p := pose(groupsOf(sigma, "tau"), "theta", "x", observe(1, sigma, constant(0), constant(1)), blocks...)
	plans := plan(p, rto.SearchOptions{Starts: 1}, hierarchy.PlanOptions{})
	laplace, c := must(p.Laplace(plans[0])), samplePlans(p, plans, rto.ProposerOptions{}, draws)
	for i, theta := range c.points {
		c.points[i] = floats.SubTo(theta, must(p.FromUser(theta)), laplace.Centre)
	}
	for i, direction := range laplace.Directions {
		variance, _ := c.expect(func(z []float64) float64 { return math.Pow(floats.Dot(direction, z), 2) })
		if ratio := variance * laplace.Precisions[i]; !(ratio > 0.5 && ratio < 2) {
			t.Errorf("direction %d has %v times the variance of the approximation", i, ratio)
		}
	}
	if len(laplace.Directions) != groups+1 {
		t.Errorf("%d directions, want %d", len(laplace.Directions), groups+1)
	}
}

func TestPlainProblemWithABlockAndLinks(t *testing.T) {
	// y = field₁ + k + noise, where the field's mean is mu and so is that of k.
	a := mat.NewDense(1, 3, []float64{0, 1, 1})
	field := hierarchy.Block{Gaussian: must(prior.Independent([]float64{5, 1}, []float64{1, 2})), Location: hierarchy.To(3)}
	p := must(hierarchy.New([]hierarchy.Block{field, linked(normal(0, 3), 3, -1), normal(1, 1)},
		hierarchy.Function{Model: matrixModel{a}, Inputs: []int{0, 1, 2}}, hierarchy.Noise{Sigma: []float64{0.5}}, []float64{7}))
	posterior := must(rto.Sample(t.Context(), must(p.Plain()), rto.SampleOptions{Draws: 10}))
	if got, want := posterior.LogEvidence.Value, logGauss(7, 3, math.Sqrt(4+9+4+0.25)); !(math.Abs(got-want) < 1e-6) {
		t.Errorf("the log evidence is %v, want %v", got, want)
	}
	if _, err := tangled().Plain(); err == nil {
		t.Error("a problem with unknown noise passes for an ordinary one")
	}
}

func TestProposalsRepeatAndDoNotAllocate(t *testing.T) {
	p := tangled()
	plans := plan(p, rto.SearchOptions{}, hierarchy.PlanOptions{})
	s, first, again := must(hierarchy.NewSampler(p, plans, rto.ProposerOptions{})), make([]float64, 8), make([]float64, 8)
	want, index := must(s.Propose(first, nil, 3, 7)), 0
	allocations := testing.AllocsPerRun(50, func() {
		index++
		must(s.Propose(again, nil, 3, index))
	})
	if got := must(s.Propose(again, nil, 3, 7)); got != want || !slices.Equal(first, again) || allocations > 0 {
		t.Errorf("got %+v at %v after %v allocations a draw, want %+v at %v", got, again, allocations, want, first)
	}
	target, z := p.NewTarget(), plans[0].Centre
	if allocations := testing.AllocsPerRun(5, func() { must(target.Potential(again, z)) }); allocations > 0 {
		t.Errorf("a gradient makes %v allocations", allocations)
	}
}

func TestMisfitWithAFittedLevel(t *testing.T) {
	x := span(30, 0, 1)
	y := observe(1, x, constant(0), constant(1))
	for name, c := range map[string]struct {
		level       hierarchy.Block
		implausible bool
	}{
		"a fitting prior":          {lognormal(0, 1), false},
		"a far too wide prior":     {uniform(0, 1e9), false},
		"a bound that is too low":  {uniform(0, 0.4), true},
		"a level beyond its prior": {lognormal(-5, 1), true},
	} {
		p := pose(over(x, "a", "s"), "a", "s", y, normal(0, 1), c.level)
		if misfit := p.Misfit(must(hierarchy.FindModes(t.Context(), p, rto.SearchOptions{})).Peaks[0].Mode); misfit.Implausible() != c.implausible {
			t.Errorf("%s: the misfit is %+v", name, misfit)
		}
	}
}

func TestBadStartsArePassedOver(t *testing.T) {
	x := span(20, 0.1, 3)
	y := observe(1, x, func(x float64) float64 { return 3 * (1 - math.Exp(-x)) }, constant(0.05))
	for _, c := range [][2]string{{"a*(1 - exp(-k*x))", "s"}, {"a*(1 - exp(-k*x))*k/k", "s"}, {"a*(1 - exp(-k*x))", "s*abs(a)"}} {
		p := pose(over(x, "a", "k", "s"), c[0], c[1], y, normal(0, 10), normal(0, 2), lognormal(0, 2))
		best := must(hierarchy.FindModes(t.Context(), p, rto.SearchOptions{})).Peaks[0].Mode
		if !(math.Abs(best.U[0]-3) < 0.2 && math.Abs(best.U[1]-1) < 0.2) {
			t.Errorf("%v ends at %v", c, best.U)
		}
	}
	var start *rto.StartError
	p := pose(over(x, "s", "a"), "log(-a*x)", "s", y, lognormal(0, 1), lognormal(0, 1))
	if _, err := hierarchy.FindModes(t.Context(), p, rto.SearchOptions{}); !errors.As(err, &start) || start.Row != 0 || len(start.U) != 2 {
		t.Errorf("a model that is nowhere finite gives %v", err)
	}
	var level *hierarchy.LevelError
	p = pose(over(x, "s", "a"), "a", "s*(1 - x)", y, lognormal(0, 1), normal(0, 1))
	if _, err := hierarchy.FindModes(t.Context(), p, rto.SearchOptions{}); !errors.As(err, &level) || level.Row != 6 {
		t.Errorf("a level that is negative from row 6 gives %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := hierarchy.FindModes(ctx, tangled(), rto.SearchOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gives %v", err)
	}
}

func TestNewRefuses(t *testing.T) {
	model := bind(over([]float64{1}, "a", "b"), "a")
	for want, blocks := range map[string][]hierarchy.Block{
		"depends on that parameter itself": {linked(normal(0, 1), 1, -1), linked(normal(0, 1), 0, -1)},
		"must not reach below zero":        {linked(normal(0, 1), -1, 1), normal(1, 1)},
		"not one with a marginal":          {linked(normal(0, 1), 2, -1), normal(1, 1)},
		"has 2 parameters but is given 1":  {normal(0, 1)},
	} {
		if _, err := hierarchy.New(blocks, model, hierarchy.Noise{}, []float64{0}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
