// Package blocks reduces a long chain to the moments of blocks of its steps. It
// stands apart from the diagnostics so that editing those redraws no chain.
package blocks

// An Accumulator reduces a block of steps to the mean and variance of each
// component.
//
// It sums deviations from the block's first state, so a tiny spread about a
// large value loses nothing, and a chain that never moved has variance zero.
type Accumulator struct {
	first, sum, squares []float64
	steps               int
}

// New returns an empty accumulator for n components.
func New(n int) *Accumulator {
	return &Accumulator{first: make([]float64, n), sum: make([]float64, n), squares: make([]float64, n)}
}

// Add records that the chain spent the given number of steps at x.
func (a *Accumulator) Add(x []float64, times int) {
	if len(x) != len(a.first) {
		panic("blocks: the state's length is not the accumulator's")
	}
	if a.steps == 0 {
		copy(a.first, x)
	}
	a.steps += times
	first, sum, squares, weight := a.first[:len(x)], a.sum[:len(x)], a.squares[:len(x)], float64(times)
	for i, xi := range x {
		d := xi - first[i]
		sum[i] += weight * d
		squares[i] += weight * d * d
	}
}

// Flush stores the block's means and variances and begins
// the next block. An empty block gives NaN.
func (a *Accumulator) Flush(mean, variance []float64) {
	steps := float64(a.steps)
	for i, first := range a.first {
		shift := a.sum[i] / steps
		mean[i], variance[i] = first+shift, max(0, a.squares[i]/steps-shift*shift)
	}
	clear(a.sum)
	clear(a.squares)
	a.steps = 0
}
