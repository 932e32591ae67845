package hierarchy_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/solvers/heat"
)

// matrixModel is linear, and has no derivatives of its own.
type matrixModel struct{ a *mat.Dense }

func (l matrixModel) Dims() (n, m int) {
	m, n = l.a.Dims()
	return n, m
}

func (l matrixModel) Evaluate(y, u []float64) error {
	for i := range y {
		y[i] = floats.Dot(l.a.RawRowView(i), u)
	}
	return nil
}

func exponentialCovariance(n int, length float64) *mat.SymDense {
	c := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range n {
			c.SetSym(i, j, math.Exp(-math.Abs(float64(i-j))/length))
		}
	}
	return c
}

func entries(first, count int) (indices []int) {
	for j := range count {
		indices = append(indices, first+j)
	}
	return indices
}

// linearField has θ = (s, offset, field, amplitude, mean), and correlated noise. The
// model takes the offset and the field, whose mean and amplitude are unknown.
func linearField() (p *hierarchy.Problem, grid *cloud) {
	const n, m = 14, 9
	random, a := rand.New(rand.NewPCG(1, 1)), mat.NewDense(m, n+1, nil)
	a.Apply(func(_, j int, _ float64) float64 { return random.NormFloat64() / math.Pow(1.5, float64(j)) }, a)
	field, errors := exponentialCovariance(n, 3), exponentialCovariance(m, 1)
	y := observe(1, span(m, 0, 1), constant(0), constant(0.7))
	blocks := []hierarchy.Block{
		lognormal(-1, 0.7), normal(0, 2), linked(hierarchy.Block{Gaussian: must(prior.Correlated(make([]float64, n), field))}, n+3, n+2),
		lognormal(0, 1), normal(0, 0.5),
	}
	forward := hierarchy.Function{Model: matrixModel{a}, Inputs: entries(1, n+1)}
	p = must(hierarchy.New(blocks, forward, hierarchy.Noise{Covariance: errors, Level: hierarchy.Parameter(0)}, y))

	return p, quadrature(func(at []float64) (float64, []float64) {
		s, amplitude := math.Exp(at[0]), math.Exp(at[1])
		inputs := mat.NewDense(n+1, n+1, nil)
		inputs.Set(0, 0, 4)
		for i := range n {
			for j := range n {
				inputs.Set(i+1, j+1, 0.25+amplitude*amplitude*field.At(i, j))
			}
		}
		var signal, noise mat.Dense
		signal.Product(a, inputs, a.T())
		noise.Scale(s*s, errors)
		signal.Add(&signal, &noise)
		data, _ := distmv.NewNormal(make([]float64, m), mat.NewSymDense(m, signal.RawMatrix().Data), nil)
		return logGauss(at[0], -1, 0.7) + logGauss(at[1], 0, 1) + data.LogProb(y), []float64{s, amplitude}
	}, span(25, -3, 2), span(25, -5, 4))
}

func TestLinearFieldHasItsClosedForm(t *testing.T) {
	p, grid := linearField()
	for name, options := range map[string]hierarchy.PlanOptions{"whole": {}, "truncated": {Threshold: 0.2}, "matrix-free": {MatrixFree: true}} {
		t.Run(name, func(t *testing.T) {
			plans := plan(p, rto.SearchOptions{Starts: 1}, options)
			c := samplePlans(p, plans, rto.ProposerOptions{Broyden: options.Threshold > 0}, 2000)
			for j, entry := range p.Outer() {
				mean, sd := grid.moments(j)
				c.check(t, entry, mean, sd, 0)
			}
			c.checkEvidence(t, grid.evidence.Value)
			c.checkESS(t, 0.8)
		})
	}
}

// heatSamplers returns the paper's heat problem with its noise level and its prior's
// amplitude known, and with both unknown.
func heatSamplers(t testing.TB, elements [2]int, truth uint64) (known, unknown rto.Sampler, n int) {
	const sigma, threshold = 3e-7, 1e-2
	config := heat.PaperConfig()
	config.Elements = elements
	model, field := must(heat.New(config)), must(heat.NewPrior(elements, 5, heat.DefaultAmplitude(5)))
	n, m := model.Dims()
	u, y, sigmas := make([]float64, n), make([]float64, m), slices.Repeat([]float64{sigma}, m)
	for seed := truth << 32; math.Abs(floats.Norm(y, 2)/floats.Norm(sigmas, 2)-10) > 1; seed++ {
		field.Color(u, observe(seed, u, constant(0), constant(1)))
		must(0, model.Evaluate(y, u))
	}
	floats.Add(y, observe(truth, y, constant(0), constant(sigma)))

	options := rto.ProposerOptions{Broyden: true}
	plain := must(rto.NewProblem(model, field, must(rto.IndependentNoise(sigmas)), y))
	mode := must(rto.FindMode(t.Context(), plain, rto.ModeOptions{}))
	known = must(rto.NewProposer(plain, mode, must(rto.NewSubspace(plain, mode)).Truncate(threshold), options))

	blocks := []hierarchy.Block{{Gaussian: field, Scale: hierarchy.To(n)}, lognormal(0, 1), lognormal(math.Log(1e-6), 2)}
	p := must(hierarchy.New(blocks, hierarchy.Function{Model: model, Inputs: entries(0, n)}, hierarchy.Noise{Level: hierarchy.Parameter(n + 1)}, y))
	plans := plan(p, rto.SearchOptions{Sparing: true}, hierarchy.PlanOptions{Threshold: threshold})
	return known, must(hierarchy.NewSampler(p, plans, options)), n
}

// BenchmarkHeat reports what freeing the noise level and the amplitude costs, as
// ratios of the ESS and of the processor time of a draw.
func BenchmarkHeat(b *testing.B) {
	const draws = 1000
	for truth, name := range []string{"first", "second", "third"} {
		b.Run(name, func(b *testing.B) {
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			known, unknown, n := heatSamplers(b, [2]int{60, 20}, uint64(truth))
			timed := func(s rto.Sampler, n int) (*cloud, time.Duration) {
				begin := cputime.Thread()
				return propose(s, n, draws, 1), cputime.Thread() - begin
			}
			for b.Loop() {
				before, beforeTime := timed(known, n)
				after, afterTime := timed(unknown, n+2)
				b.ReportMetric(before.ess, "known-ESS/draw")
				b.ReportMetric(after.ess, "unknown-ESS/draw")
				b.ReportMetric(float64(after.failed), "failed")
				b.ReportMetric(afterTime.Seconds()/beforeTime.Seconds(), "time-ratio")
			}
		})
	}
}
