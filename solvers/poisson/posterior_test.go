package poisson

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/rto/nuts"
)

// reference returns the columns of a file of reference values, after x1 and x2.
func reference(t testing.TB, name string) [][]float64 {
	t.Helper()
	path := filepath.Join("../../../shared/reference/poisson", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("the benchmark's published values are not part of the project, and %s is absent", path)
	}
	return samplertest.ReadColumns(t, path)[2:]
}

func TestThePublishedPair(t *testing.T) {
	u, want := reference(t, "check_input.csv")[0], reference(t, "check_output.csv")[0]
	for i, kappa := range u {
		u[i] = math.Log(kappa)
	}
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		vectest.Near(t, "p", evaluate(t, samplertest.Must(newAtLevel(BenchmarkConfig(), level))(t), u), want, 1e-9)
	})
}

func TestFinerMeshesApproachThePublishedData(t *testing.T) {
	data, config := reference(t, "data.csv")[0], BenchmarkConfig()
	missed := func(elements int) float64 {
		config.Elements = elements
		return floats.Distance(evaluate(t, samplertest.Must(New(config))(t), BenchmarkTruth()), data, 2)
	}
	// The corners of the cells are singular, so the order is nearer 1 than 2.
	if coarse, fine := missed(32), missed(128); !(fine < coarse/4) {
		t.Errorf("the data are missed by %g on 32 elements, and by %g on 128", coarse, fine)
	}
}

// sample runs NUTS, and returns the summaries of u and the gradients after warm-up.
func sample(t testing.TB, c *samplertest.Case, options nuts.Options, draws int) (summaries []diagnostics.Summary, gradients int) {
	start := rto.NewLaplace(c.Mode, samplertest.Must(rto.NewSubspace(c.Problem, c.Mode))(t))
	chain := samplertest.Must(nuts.NewChain(nuts.NewTarget(c.Problem), start, options))(t)
	u, values := make([]float64, Cells*Cells), make([][]float64, Cells*Cells)
	for len(values[0]) < draws {
		if step := samplertest.Must(chain.Step(t.Context()))(t); !step.Warmup {
			gradients += step.Gradients
			c.Problem.Unwhiten(u, chain.Position())
			for j := range u {
				values[j] = append(values[j], u[j])
			}
		}
	}
	for _, x := range values {
		summaries = append(summaries, diagnostics.Summarize(x))
	}
	return summaries, gradients
}

func medianESS(summaries []diagnostics.Summary) float64 {
	var ess []float64
	for _, s := range summaries {
		ess = append(ess, s.BulkESS.X)
	}
	slices.Sort(ess)
	return ess[len(ess)/2]
}

func benchmarkCase(t testing.TB, data []float64) *samplertest.Case {
	prior := samplertest.Must(NewPrior(BenchmarkPriorMean, BenchmarkPriorSD))(t)
	return samplertest.NewCase(t, samplertest.Must(New(BenchmarkConfig()))(t), prior, BenchmarkSigma, data)
}

// matchReference compares the means of log κ, to 4.5 Monte Carlo errors since there
// are 64, and returns the largest difference in those units.
//
// A short chain can miss the heavy upper tail of a cell, and then underestimates
// its own error, so the error comes from the reference's sd.
func matchReference(t testing.TB, summaries []diagnostics.Summary) (largest float64) {
	columns := reference(t, "posterior.csv")
	for j, s := range summaries {
		mean, mcse, sd := columns[0][j], columns[1][j], columns[2][j]
		z := math.Abs(s.Mean-mean) / math.Hypot(sd/math.Sqrt(s.ESS.X), mcse)
		if !(z < 4.5) {
			t.Errorf("cell %d has log κ = %.3f ± %.3f with an ESS of %.0f, want %.3f ± %.3f", j, s.Mean, s.SD, s.ESS.X, mean, sd)
		}
		largest = max(largest, z)
	}
	return largest
}

func TestNUTSMatchesTheReferencePosterior(t *testing.T) {
	summaries, gradients := sample(t, benchmarkCase(t, reference(t, "data.csv")[0]), nuts.Options{Warmup: 200}, 300)
	matchReference(t, summaries)
	if cost := float64(gradients) / medianESS(summaries); !(cost < 50) {
		t.Errorf("a median effective draw takes %.0f gradients", cost)
	}
}

// Under a narrower prior RTO works, and shares no derivative with NUTS: it uses the
// Jacobian, and NUTS the adjoint.
func TestNUTSMatchesRTO(t *testing.T) {
	model := samplertest.Must(New(Config{8, awkward}))(t)
	c := samplertest.NewCase(t, model, samplertest.Must(NewPrior(0, 0.5))(t), 0.01, evaluate(t, model, BenchmarkTruth()))
	posterior := samplertest.Must(rto.Sample(t.Context(), c.Problem, rto.SampleOptions{Draws: 2000, Starts: 1}))(t)
	if !(posterior.ESS > 500) {
		t.Fatalf("RTO's ESS is %v", posterior.ESS)
	}
	summaries, _ := sample(t, c, nuts.Options{Warmup: 200}, 2000)
	for j, s := range summaries {
		mean, sd := posterior.MeanSD(j)
		vectest.Near(t, fmt.Sprint("the mean of cell ", j), []float64{s.Mean}, []float64{mean}, 4.5*math.Hypot(s.MCSE.X, sd/math.Sqrt(posterior.ESS)))
	}
}

// BenchmarkNUTS runs the default warm-up and 4,500 draws, for a median ESS over 4,000.
// Its time includes the mode and warm-up; its gradients for an effective draw do not.
func BenchmarkNUTS(b *testing.B) {
	run := func(b *testing.B, data []float64) (summaries []diagnostics.Summary) {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		for b.Loop() {
			began, gradients := cputime.Thread(), 0
			summaries, gradients = sample(b, benchmarkCase(b, data), nuts.Options{}, 4500)
			b.ReportMetric((cputime.Thread() - began).Seconds(), "CPU-s")
			b.ReportMetric(medianESS(summaries), "median-ESS")
			b.ReportMetric(float64(gradients)/medianESS(summaries), "gradients/ESS")
		}
		return summaries
	}
	b.Run("synthetic", func(b *testing.B) {
		config := BenchmarkConfig()
		config.Elements = 256
		run(b, evaluate(b, samplertest.Must(New(config))(b), BenchmarkTruth()))
	})
	b.Run("published", func(b *testing.B) {
		b.ReportMetric(matchReference(b, run(b, reference(b, "data.csv")[0])), "largest-z")
	})
}
