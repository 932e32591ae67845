package rto_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
)

func findModes(t testing.TB, p *rto.Problem, options rto.SearchOptions) *rto.Search {
	t.Helper()
	return samplertest.Must(rto.FindModes(t.Context(), p, options))(t)
}

// single is the problem of one observation y of an expression in a.
func single(expression string, y, sigma float64, belief prior.Marginal) *rto.Problem {
	return fit{expression, sigma, []string{"a"}, prior.Transform{belief}}.problem([]float64{1}, []float64{y})
}

func TestTheOnlyModeIsThatOfTheGivenStart(t *testing.T) {
	for _, p := range []*rto.Problem{samplertest.EllipticAt(t, 41, 1e-3).Problem, load(t, "sigma_too_small")} {
		want := samplertest.Must(rto.FindMode(t.Context(), p, rto.ModeOptions{}))(t)
		laplace := rto.NewLaplace(want, samplertest.Must(rto.NewSubspace(p, want))(t))
		for _, starts := range []int{1, 2, 32} {
			got := findModes(t, p, rto.SearchOptions{Starts: starts})
			if len(got.Peaks) != 1 || !reflect.DeepEqual(got.Peaks[0].Mode, want) || got.Incomplete || got.Peaks[0].Laplace.Directions != nil {
				t.Fatalf("%d starts give %+v", starts, got)
			}
			near(t, "the log mass without an SVD", []float64{got.Peaks[0].Laplace.LogMass}, []float64{laplace.LogMass}, 1e-6)
		}
	}
}

func TestWorkersChangeNothing(t *testing.T) {
	var want *rto.Posterior
	for _, workers := range []int{1, 2, 7} {
		got := samplertest.Must(rto.Sample(t.Context(), load(t, "label_switching"), rto.SampleOptions{Draws: 200, Workers: workers}))(t)
		got.Search.CPU = 0
		if want == nil {
			want = got
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%d workers give %+v, one gives %+v", workers, got.Search, want.Search)
		}
	}
}

func TestASparingSearchGoesOnOnlyAfterABadFit(t *testing.T) {
	p := load(t, "sine_false_mode")
	options := rto.SearchOptions{Sparing: true, Starts: 16}
	found := findModes(t, p, options)
	if found.Starts != 16 || found.Peaks[0].Mode.Misfit().Implausible() {
		t.Errorf("from a false mode, %d starts end at the misfit %+v", found.Starts, found.Peaks[0].Mode.Misfit())
	}
	options.Start = []float64{0, found.Peaks[0].Mode.U[1]}
	if again := findModes(t, p, options); again.Starts != 1 || again.Incomplete {
		t.Errorf("from the true mode's basin, the search is %+v", again)
	}
}

// The saddle at zero has a Laplace mass like that of the modes.
func TestASaddleWithMassIsNoMode(t *testing.T) {
	for _, sparing := range []bool{false, true} {
		var got []float64
		for _, peak := range findModes(t, single("a^2", 1, 0.5, normal(0, 1)), rto.SearchOptions{Sparing: sparing}).Peaks {
			got = append(got, peak.Mode.U[0])
		}
		slices.Sort(got)
		near(t, "the modes", got, []float64{-math.Sqrt(7. / 8), math.Sqrt(7. / 8)}, 1e-5)
	}
}

func TestModesAreFoundUnderAPriorFarTooWide(t *testing.T) {
	f := fits["saddle_start"]
	f.priors = prior.Transform{normal(0, 1e5), normal(0, 1e5)}
	data := samplertest.ReadColumns(t, "../testdata/cases/saddle_start.csv")
	for seed := range uint64(10) {
		best := findModes(t, f.problem(data[0], data[1]), rto.SearchOptions{Seed: seed}).Peaks[0].Mode
		near(t, "the mode", best.U, []float64{3.1e-5, 1.02e-5}, 0.02e-5)
	}
}

func TestManyModesLookIncomplete(t *testing.T) {
	if got := findModes(t, single("sin(a)", 0.5, 0.01, normal(0, 100)), rto.SearchOptions{}); !got.Incomplete || got.Starts != 128 {
		t.Errorf("%d modes from %d starts look complete", len(got.Peaks), got.Starts)
	}
}

// squares observes the square of the first of many parameters, and the second.
func squares(n int) *samplertest.Model {
	return &samplertest.Model{
		N: n, M: 2,
		Value: func(y, u []float64) error {
			y[0], y[1] = u[0]*u[0], u[1]
			return nil
		},
		Slope: func(jacobian, u []float64) { jacobian[0], jacobian[n+1] = 2*u[0], 1 },
	}
}

func TestTheModesOfAWideProblem(t *testing.T) {
	const n = 2000
	mean := make([]float64, n)
	mean[0] = 0.25 // so the modes at ±1 have the odds exp(2·0.25)
	belief := must(prior.Independent(mean, slices.Repeat([]float64{1}, n)))
	p := must(rto.NewProblem(squares(n), belief, must(rto.IndependentNoise([]float64{0.01, 0.1})), []float64{1, 0.5}))
	for _, matrixFree := range []bool{false, true} {
		got := samplertest.Must(rto.Sample(t.Context(), p, rto.SampleOptions{Draws: 1000, MatrixFree: matrixFree}))(t)
		logMasses := heavy(got.Search)
		near(t, "the log odds", logMasses, []float64{logMasses[0], logMasses[0] - 0.5}, 1e-3)
		near(t, "the masses", got.Masses, []float64{0.622, 0.378}, 0.06)
	}
}

func TestWhenEveryStartFailsTheFaultIsNamed(t *testing.T) {
	priors := prior.Transform{normal(1, 1), normal(3.5, 0.001)}
	for expression, want := range map[string]rto.StartError{
		"a*log(x - b)":                      {Row: 1, Parameter: 1},
		"a + sqrt(x - 3 + sin(b) - sin(b))": {Row: 1, Parameter: 1, Derivative: true},
	} {
		p := fit{expression, 1, []string{"a", "b"}, priors}.problem([]float64{5, 3, 6}, []float64{0, 0, 0})
		_, err := rto.FindModes(t.Context(), p, rto.SearchOptions{})
		got, ok := errors.AsType[*rto.StartError](err)
		if !ok || !errors.Is(err, rto.ErrUndefined) || !strings.Contains(err.Error(), "observation 2") {
			t.Fatalf("%s: the error is %v", expression, err)
		}
		if got.Row != want.Row || got.Parameter != want.Parameter || got.Derivative != want.Derivative || got.Starts != 128 {
			t.Errorf("%s: the fault is %+v", expression, *got)
		}
	}
}

func TestAModelThatBreaksFarOutIsPassedOver(t *testing.T) {
	crash := errors.New("the solver crashed")
	model := squares(2)
	value := model.Value
	model.Value = func(y, u []float64) error {
		if u[1] < -1 {
			return crash
		}
		return value(y, u)
	}
	p := must(rto.NewProblem(model, prior.Standard(2), must(rto.IndependentNoise([]float64{0.1, 0.1})), []float64{1, 0.5}))
	if got := findModes(t, p, rto.SearchOptions{}); len(got.Peaks) != 2 || got.Failed == 0 || !got.Incomplete {
		t.Errorf("the search is %+v", got)
	}
	if _, err := rto.FindModes(t.Context(), p, rto.SearchOptions{ModeOptions: rto.ModeOptions{Start: []float64{1, -2}}}); !errors.Is(err, crash) {
		t.Errorf("a crash at the given start gives the error %v", err)
	}
}

// hanging is a model that calls stuck after some evaluations, and then waits for
// its context.
type hanging struct {
	*samplertest.Model
	ctx   context.Context
	left  *atomic.Int64
	stuck func()
}

func (h hanging) WithContext(ctx context.Context) rto.Model {
	h.ctx = ctx
	return h
}

func (h hanging) Linearize(y, u []float64, reuse rto.Linearization) (rto.Linearization, error) {
	if h.left.Add(-1) < 0 {
		h.stuck()
		<-h.ctx.Done()
		return nil, h.ctx.Err()
	}
	return h.Model.Linearize(y, u, reuse)
}

func hangingProblem(calls int64, stuck func()) *rto.Problem {
	model := hanging{squares(2), context.Background(), new(atomic.Int64), stuck}
	model.left.Store(calls)
	return must(rto.NewProblem(model, prior.Standard(2), must(rto.IndependentNoise([]float64{0.1, 0.1})), []float64{1, 0.5}))
}

func TestASlowModelIsInterruptedAtAnyStage(t *testing.T) {
	for _, calls := range []int64{0, 3, 50, 160, 2000} {
		ctx, cancel := context.WithCancel(t.Context())
		if _, err := rto.Sample(ctx, hangingProblem(calls, cancel), rto.SampleOptions{Workers: 3}); !errors.Is(err, context.Canceled) {
			t.Errorf("after %d calls the error is %v", calls, err)
		}
		cancel()
	}
}

func TestAModelsPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if got := recover(); got != "broken" {
			t.Errorf("recovered %v", got)
		}
	}()
	_, _ = rto.Sample(t.Context(), hangingProblem(2000, func() { panic("broken") }), rto.SampleOptions{Workers: 4})
}
