package diagnostics

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func stream(next func() float64, count, length int) Blocks {
	b := Blocks{length, make([]float64, count), make([]float64, count), make([]float64, count)}
	a := NewBlockAccumulator(1)
	for i := range count {
		for range length {
			b.Last[i] = next()
			a.Add(b.Last[i:i+1], 1)
		}
		a.Flush(b.Means[i:i+1], b.Variances[i:i+1])
	}
	return b
}

func TestBlocksDescribeTheWholeChain(t *testing.T) {
	const count, length = 2500, 1000
	const steps = count * length
	var w Workspace
	// spread is the relative standard deviation of the estimate of τ over 60
	// other seeds.
	for seed, c := range []struct{ tau, spread float64 }{{1, 0.06}, {10, 0.06}, {100, 0.06}, {1000, 0.075}, {10000, 0.13}} {
		tau, tolerance := c.tau, 4*c.spread
		s := w.SummarizeBlocks([]Blocks{stream(autoregression(tau, uint64(seed)), count, length)})
		phi := (tau - 1) / (tau + 1)
		tauOfSquares := (1 + phi*phi) / (1 - phi*phi)
		t.Logf("τ = %v: estimated as %.4g", tau, steps/s.ESS.X)
		if !near(steps/s.ESS.X, tau, tolerance) {
			t.Errorf("τ = %v is estimated as %v", tau, steps/s.ESS.X)
		}
		if want := math.Sqrt(tau / steps); !near(s.MCSE.X, want, tolerance/2) || !(math.Abs(s.Mean) < 4*want) {
			t.Errorf("τ = %v: the mean is %v ± %v, want 0 ± %v", tau, s.Mean, s.MCSE, want)
		}
		if want := math.Sqrt(tauOfSquares / steps / 2); !near(s.SDMCSE.X, want, tolerance/2) || !near(s.SD, 1, 4*want) {
			t.Errorf("τ = %v: the sd is %v ± %v, want 1 ± %v", tau, s.SD, s.SDMCSE, want)
		}
		if !(s.RHat.X < 1.05) {
			t.Errorf("τ = %v: R-hat is %v", tau, s.RHat)
		}
		checkUndefined(t, "bulk ESS", s.BulkESS, notKept)
	}
}

func TestBlocksKeepExactMoments(t *testing.T) {
	var w Workspace
	for _, length := range []int{1, 7} {
		var blocks []Blocks
		var chains [][]float64
		for seed := range uint64(3) {
			blocks = append(blocks, stream(autoregression(4, seed), 101, length))
			chains = append(chains, take(autoregression(4, seed), 101*length))
		}
		got, want := w.SummarizeBlocks(blocks), w.Summarize(chains)
		if !near(got.Mean, want.Mean, 1e-12) || !near(got.SD, want.SD, 1e-12) || length == 1 && got != want {
			t.Errorf("blocks of %d give %+v, the chains %+v", length, got, want)
		}
	}
}

func TestUndefinedBlocks(t *testing.T) {
	var w Workspace
	still := w.SummarizeBlocks([]Blocks{stream(func() float64 { return 0.1 }, 50, 30)})
	checkUndefined(t, "ESS", still.ESS, neverMoved)
	if still.Mean != 0.1 || still.SD != 0 {
		t.Errorf("a chain that never moved has mean %v and sd %v", still.Mean, still.SD)
	}
	a, b := stream(autoregression(1, 1), 50, 30), stream(autoregression(1, 1), 50, 31)
	checkUndefined(t, "ESS", w.SummarizeBlocks([]Blocks{a, b}).ESS, unevenBlocks)
	checkUndefined(t, "ESS", w.SummarizeBlocks(nil).ESS, tooFew)
	a.Variances[3] = math.NaN()
	checkUndefined(t, "ESS", w.SummarizeBlocks([]Blocks{a}).ESS, notFinite)
}

func TestAccumulatorWeighsHoldingTimes(t *testing.T) {
	a := NewBlockAccumulator(3)
	mean, variance := make([]float64, 3), make([]float64, 3)
	for block := range 2 {
		var steps []float64
		for i, x := range []float64{3, -1, float64(block), 8} {
			a.Add([]float64{x, 0x1p30 + 0x1p-20*x, 0.1}, 2*i+1)
			steps = append(steps, slices.Repeat([]float64{x}, 2*i+1)...)
		}
		a.Flush(mean, variance)
		wantMean, wantVariance := stat.PopMeanVariance(steps, nil)
		if !near(mean[0], wantMean, 1e-14) || !near(variance[0], wantVariance, 1e-14) ||
			!near(variance[1], 0x1p-40*wantVariance, 1e-14) || mean[2] != 0.1 || variance[2] != 0 {
			t.Errorf("block %d: means %v and variances %v, want %v and %v", block, mean, variance, wantMean, wantVariance)
		}
	}
}

func BenchmarkBlockAccumulator(b *testing.B) {
	const n = 641
	b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
		a, x := NewBlockAccumulator(n), take(autoregression(1, 1), n)
		for b.Loop() {
			a.Add(x, 4)
		}
	})
}
