package diagnostics

import (
	"math"

	"github.com/rtolab/rtolab/internal/numeric/blocks"
	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// Blocks is what is kept of one component of a chain that is too long to
// store: three numbers for each block of Length consecutive steps.
type Blocks struct {
	Length    int
	Means     []float64
	Variances []float64 // mean squared deviations from the block's own mean
	Last      []float64 // the state at the end of each block
}

// SummarizeBlocks describes one component from the blocks of one or more
// chains. Mean, SD, ESS, MCSE and SDMCSE are those of the whole chains.
// Quantiles and R-hat come from the last states. BulkESS and TailESS are
// undefined, unless the blocks have length 1: then the result is Summarize's.
//
// The chain and its block means have the same average, whose variance is both
// SD²/ESS and Var(means)/ESS(means). That gives the ESS whether the chain's
// memory is far shorter than a block or far longer.
func (w *Workspace) SummarizeBlocks(chains []Blocks) Summary {
	if len(chains) == 0 {
		return unknown(tooFew)
	}
	length, count := chains[0].Length, len(chains[0].Means)
	means, last := make([][]float64, len(chains)), make([][]float64, len(chains))
	var within float64
	for i, c := range chains {
		if length < 1 || c.Length != length || len(c.Means) != count || len(c.Variances) != count || len(c.Last) != count {
			return unknown(unevenBlocks)
		}
		if !vec.Finite(c.Variances) || !vec.Finite(c.Last) {
			return unknown(notFinite)
		}
		means[i], last[i] = c.Means, c.Last
		for _, variance := range c.Variances {
			within += variance
		}
	}
	s := w.Summarize(last)
	if length == 1 {
		return s
	}
	low, high, reason := w.gather(means)
	if reason != "" {
		return unknown(reason)
	}
	mean, unit := w.standardize(low, high)
	between := unit * linalg.Norm(w.derived)
	total, steps := float64(len(w.draws)), float64(length)
	s.Mean = mean
	s.SD = math.Hypot(math.Sqrt(within), between) / math.Sqrt(total-1/steps)
	if immobility(last) != "" {
		return s
	}
	s.BulkESS, s.TailESS = undefined(notKept), undefined(notKept)

	sdOfMeans := between / math.Sqrt(total-1)
	w.series.load(w.derived, count)
	s.ESS = w.series.ess().then(func(ess float64) float64 { return ess * (s.SD / sdOfMeans) * (s.SD / sdOfMeans) })
	w.series.loadHalves(w.derived, count)
	s.MCSE = w.series.ess().then(func(ess float64) float64 { return sdOfMeans / math.Sqrt(ess) })

	// The mean squared deviation of each block from the mean of all.
	for i, deviation := range w.derived {
		w.derived[i] = deviation*deviation + chains[i/count].Variances[i%count]/unit/unit
	}
	s.SDMCSE = w.sdError(count, unit)
	return s
}

// A BlockAccumulator reduces a block of steps to the mean and variance of each
// component, as [Blocks] holds them.
type BlockAccumulator struct{ blocks.Accumulator }

// NewBlockAccumulator returns an empty accumulator for n components.
func NewBlockAccumulator(n int) *BlockAccumulator { return &BlockAccumulator{*blocks.New(n)} }
