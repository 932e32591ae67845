package rto_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/rtolab/rtolab/internal/numeric/calls"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/solvers/elliptic"
)

// A simulation is a clean model with its prior, and the making of its data.
type simulation struct {
	model     rto.Model
	prior     rto.Prior
	transform prior.Transform // in place of prior
	truth     []float64
	sigma     float64
}

func simulations() map[string]simulation {
	independent := func(mean, sd []float64) rto.Prior { return must(prior.Independent(mean, sd)) }
	saturation := curve(2, 14, 80, 760, func(u []float64, x float64) float64 { return -u[0] * math.Expm1(-u[1]*x) })
	decay := curve(3, 15, 0, 4, func(u []float64, x float64) float64 { return u[0]*math.Exp(-u[1]*x) + u[2] })
	return map[string]simulation{
		"decay": {model: decay, prior: independent([]float64{2, 1, 0}, []float64{1, 0.5, 1}), truth: []float64{3, 1.2, 0}, sigma: 0.03},
		// The parameters differ in scale by 10⁵, and their correlation is 0.999.
		"wide prior": {model: saturation, prior: independent([]float64{250, 5e-4}, []float64{1e4, 1}), truth: []float64{239, 5.5e-4}, sigma: 0.1},
		"bounds": {model: decay, truth: []float64{3, 1.2, 0.02}, sigma: 0.03, transform: prior.Transform{
			must(prior.Lognormal(0, 2)), must(prior.Lognormal(0, 1)), must(prior.Uniform(0, 0.1)),
		}},
		"offset": {
			model: curve(2, 12, 298, 303, func(u []float64, x float64) float64 { return u[1] * math.Tanh(x-u[0]) }),
			prior: independent([]float64{300, 1}, []float64{30, 1}), truth: []float64{300.4, 2}, sigma: 0.02,
		},
		"field": {
			model: valuesOnly{must(elliptic.New(41, elliptic.PaperSensors()))}, prior: must(elliptic.NewPrior(41)),
			truth: slices.Repeat([]float64{0.2}, 41), sigma: 0.01,
		},
	}
}

func (s simulation) pose(model rto.Model) (*rto.Problem, error) {
	_, m := model.Dims()
	data, errors := make([]float64, m), make([]float64, m)
	if err := s.model.Evaluate(data, s.truth); err != nil {
		return nil, err
	}
	stream := random.New(1, "data", 0)
	stream.Normals(errors)
	for i, z := range errors {
		data[i] += s.sigma * z
	}
	if s.transform != nil {
		model, s.prior = s.transform.Compose(model), prior.Standard(len(s.transform))
	}
	return rto.NewProblem(model, s.prior, must(rto.IndependentNoise(slices.Repeat([]float64{s.sigma}, m))), data)
}

// moments is a weighted sample in brief.
type moments struct {
	mean, sd []float64
	failed   int
	ess      float64 // for each draw
}

const roughDraws = 200

// sample does all that a run does, with no setting changed. Every model gets the
// same reference draws, so results differ by far less than Monte Carlo error.
func (s simulation) sample(t *testing.T, model rto.Model, r *rto.Roughness) (result moments) {
	p := must(s.pose(r.Fit(model)))
	mode := must(rto.FindMode(t.Context(), p, rto.ModeOptions{Tolerance: r.ModeTolerance(1e-6)}))
	if mode.Status != rto.Converged {
		t.Errorf("the search has %v, %g from the mode", mode.Status, mode.Distance)
	}
	proposer := must(rto.NewProposer(p, mode, must(rto.NewSubspace(p, mode)), rto.ProposerOptions{Tolerance: r.SolveTolerance(1e-6), Broyden: true}))
	n, _ := p.Dims()
	u, columns, weights := make([]float64, n), make([][]float64, n), make([]float64, roughDraws)
	for i := range weights {
		proposal := must(proposer.Propose(u, nil, 1, i))
		weights[i] = math.Exp(proposal.LogWeight - proposer.ReferenceLogWeight())
		if proposal.Status != rto.Converged {
			result.failed++
		}
		for j, x := range u {
			columns[j] = append(columns[j], x)
		}
	}
	for _, column := range columns {
		mean, sd := stat.PopMeanStdDev(column, weights)
		result.mean, result.sd = append(result.mean, mean), append(result.sd, sd)
	}
	mean, variance := stat.PopMeanVariance(weights, nil)
	result.ess = 1 / (1 + variance/(mean*mean))
	return result
}

// expectLike allows the tolerance of a solve, in posterior standard deviations.
func (got moments) expectLike(t *testing.T, want moments) {
	t.Helper()
	var worst float64
	for j, sd := range want.sd {
		worst = max(worst, math.Abs(got.mean[j]-want.mean[j])/sd, math.Abs(got.sd[j]/sd-1))
	}
	report := fmt.Sprintf("moments within %.4f sd; %d failed solves for %d; ESS %.3f for %.3f", worst, got.failed, want.failed, got.ess, want.ess)
	if !(worst < 0.01) || got.failed > want.failed || !(got.ess > 0.9*want.ess) {
		t.Error(report)
	} else {
		t.Log(report)
	}
}

func TestANoisyModelGetsTheCleanPosterior(t *testing.T) {
	for name, s := range simulations() {
		clean := &spoilt{Model: s.model}
		want := s.sample(t, clean, nil)
		for kind, c := range map[string]struct {
			spoil spoiler
			level float64
		}{
			"1e-8": {whiteNoise(1e-8), 1e-8}, "1e-6": {whiteNoise(1e-6), 1e-6}, "1e-5": {whiteNoise(1e-5), 1e-5},
			"float32": {singlePrecision, 2.5e-8}, "six digits": {sixDigits, 1e-6},
		} {
			t.Run(name+"/"+kind, func(t *testing.T) {
				model := &spoilt{Model: s.model, spoil: c.spoil}
				r := must(rto.FindRoughness(t.Context(), model, s.pose, rto.RoughnessOptions{}))
				if r == nil || !(r.Level > c.level/3 && r.Level < 3*c.level) || r.Warning() != "" {
					t.Fatalf("found %+v; %s", r, r.Warning())
				}
				measuring := model.calls.Swap(0)
				s.sample(t, model, r).expectLike(t, want)
				cost := float64(model.calls.Load()) / float64(clean.calls.Load())
				t.Logf("level %.1e, shift %.1e, in %d calls; then %.2f times the clean model's calls", r.Level, r.Shift, measuring, cost)
				if cost > 1.5 {
					t.Error("too many calls")
				}
			})
		}
	}
}

func TestAnAdaptiveSolverGetsTheCleanPosterior(t *testing.T) {
	s := simulation{
		prior: must(prior.Independent([]float64{4, 0.5, 1}, []float64{0.5, 0.2, 0.5})),
		truth: []float64{4.3, 0.4, 1.2}, sigma: 0.03,
	}
	for _, tolerance := range []float64{3e-4, 1e-5} {
		// Most of a solver's error is smooth, and is part of the model that it solves.
		// Each adaptive model is therefore given the clean model's residuals.
		s.model = oscillator(0)
		want := s.sample(t, s.model, nil)
		s.model = oscillator(tolerance)
		for _, model := range []rto.Model{oscillator(tolerance), valuesOnly{oscillator(tolerance)}} {
			r := must(rto.FindRoughness(t.Context(), model, s.pose, rto.RoughnessOptions{}))
			if r == nil || r.Warning() != "" {
				t.Fatalf("%T at %g: found %+v", model, tolerance, r)
			}
			t.Logf("%T at %g: level %.1e, shift %.1e", model, tolerance, r.Level, r.Shift)
			s.sample(t, model, r).expectLike(t, want)
		}
	}
}

func TestCleanModelsAreLeftAlone(t *testing.T) {
	all := simulations()
	for name, f := range map[string]func(u []float64, x float64) float64{
		"linear":            func(u []float64, x float64) float64 { return u[0] + u[1]*x },
		"constant":          func([]float64, float64) float64 { return 1 },
		"zero at the start": func(u []float64, x float64) float64 { return u[0] * u[1] * x },
		"kinks":             func(u []float64, x float64) float64 { return math.Abs(u[0]) + max(x-u[1], 0) },
		"fast":              func(u []float64, x float64) float64 { return u[0] + 0.05*math.Sin(300*u[1]*x) },
		"steep":             func(u []float64, x float64) float64 { return u[0] + math.Tanh(1e3*(x-u[1])) },
		"large offset":      func(u []float64, x float64) float64 { return 1e9 + u[0]*math.Exp(u[1]*x) },
		"cancellation":      func(u []float64, x float64) float64 { return (1e4 + u[0] + u[1]*x) - 1e4 },
		"undefined nearby":  func(u []float64, x float64) float64 { return math.Sqrt(u[0]+1e-3) + u[1]*x },
	} {
		for _, sd := range []float64{1, 1e6} {
			all[fmt.Sprint(name, " ", sd)] = simulation{
				model: curve(2, 10, 0, 1, f), prior: must(prior.Independent([]float64{0, 0}, []float64{sd, sd})),
				truth: []float64{0.01, 0.45}, sigma: 0.05,
			}
		}
	}
	for name, s := range all {
		model := &spoilt{Model: s.model}
		r, err := rto.FindRoughness(t.Context(), model, s.pose, rto.RoughnessOptions{})
		if r != nil || err != nil || r.Fit(model) != rto.Model(model) || r.SolveTolerance(1e-6) != 1e-6 || r.ModeTolerance(1e-6) != 1e-6 {
			t.Errorf("%s: found %+v, %v", name, r, err)
		}
		t.Logf("%s: %d calls", name, model.calls.Load())
	}
}

func TestNoiseThatIsTooLargeIsReported(t *testing.T) {
	s := simulations()["decay"]
	for _, c := range []struct{ level, sigma float64 }{{3e-3, 0.03}, {1e-5, 1e-4}, {0.1, 0.03}} {
		s.sigma = c.sigma
		r := must(rto.FindRoughness(t.Context(), &spoilt{Model: s.model, spoil: whiteNoise(c.level)}, s.pose, rto.RoughnessOptions{}))
		if !strings.Contains(r.Warning(), "too much for data this precise") {
			t.Errorf("%+v: found %+v", c, r)
		}
	}
}

func TestAGivenLevelReplacesTheMeasurement(t *testing.T) {
	s := simulations()["decay"]
	model := &spoilt{Model: s.model, spoil: whiteNoise(1e-5)}
	measured := must(rto.FindRoughness(t.Context(), model, s.pose, rto.RoughnessOptions{}))
	given := must(rto.FindRoughness(t.Context(), s.model, s.pose, rto.RoughnessOptions{Level: 1e-5}))
	if given.Level != 1e-5 || !(math.Abs(math.Log(given.Shift/measured.Shift)) < math.Ln2) {
		t.Errorf("given %+v, measured %+v", given, measured)
	}
	s.sample(t, model, given).expectLike(t, s.sample(t, s.model, nil))
	for _, level := range []float64{-1e-6, 1, math.NaN()} {
		if _, err := rto.FindRoughness(t.Context(), model, s.pose, rto.RoughnessOptions{Level: level}); err == nil {
			t.Errorf("the level %v is accepted", level)
		}
	}
}

func TestIdleWorkersChangeNoBit(t *testing.T) {
	for _, name := range []string{"bounds", "field"} {
		s := simulations()[name]
		run := func(workers int) (*rto.Roughness, []float64, calls.Totals) {
			ctx, finish := calls.Measure(calls.WithWorkers(t.Context(), workers))
			// One long call makes the model count as slow for all that follows.
			call := calls.From(ctx).Begin()
			time.Sleep(time.Duration(workers-1) * 100 * time.Millisecond)
			call.End()
			model := rto.Metered(ctx, &spoilt{Model: s.model, spoil: sixDigits})
			r := must(rto.FindRoughness(ctx, model, s.pose, rto.RoughnessOptions{}))
			p := must(s.pose(r.Fit(model))).WithContext(ctx)
			mode := must(rto.FindMode(ctx, p, rto.ModeOptions{Tolerance: r.ModeTolerance(0)}))
			proposer := must(rto.NewProposer(p, mode, must(rto.NewSubspace(p, mode)), rto.ProposerOptions{Tolerance: r.SolveTolerance(0)}))
			u := make([]float64, len(mode.U))
			return r, append(u, must(proposer.Propose(u, nil, 1, 0)).LogWeight), finish()
		}
		wantRoughness, want, alone := run(1)
		roughness, got, together := run(4)
		if !reflect.DeepEqual(roughness, wantRoughness) || !slices.Equal(got, want) || together.Calls != alone.Calls {
			t.Errorf("%s: got %v in %+v, want %v in %+v", name, got, together, want, alone)
		}
		if alone.Peak != 1 || alone.HelperCPU != 0 || together.Peak > 4 {
			t.Errorf("%s: %+v alone, and %+v together", name, alone, together)
		}
	}
}

func TestAModelsErrorEndsTheMeasurement(t *testing.T) {
	s := simulations()["decay"]
	if _, err := rto.FindRoughness(t.Context(), broken{s.model}, s.pose, rto.RoughnessOptions{}); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}

type broken struct{ rto.Model }

func (broken) Evaluate(_, _ []float64) error { return errors.ErrUnsupported }

func TestSecondDerivativesOfANoisyModel(t *testing.T) {
	s := simulations()["bounds"]
	product := func(model rto.Model) []float64 {
		p := must(s.pose(model))
		_, m := p.Dims()
		e, dst := p.NewEvaluator(), make([]float64, 3)
		if err := errors.Join(e.Evaluate([]float64{0.5, 0.2, -0.5}), e.ApplyHessian(dst, slices.Repeat([]float64{1}, m), []float64{0.3, 1, -1})); err != nil {
			t.Fatal(err)
		}
		return dst
	}
	model := &spoilt{Model: s.model, spoil: sixDigits}
	want := product(s.model)
	got := product(must(rto.FindRoughness(t.Context(), model, s.pose, rto.RoughnessOptions{})).Fit(model))
	near(t, "the product", got, want, 0.02*floats.Norm(want, 2))
}
