package pcn

import (
	"context"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
)

const (
	watched     = 33   // components that a pilot follows, evenly spaced
	pilotBlocks = 2000 // at most
	// trustedESS is the least ESS that a pilot can estimate well enough to
	// tell neighbouring steps apart.
	trustedESS = 200
)

// A Pilot is a short run at one step size.
type Pilot struct {
	Step       float64
	Acceptance float64
	// ESS is the median effective sample size of a spread of components. All
	// pilots have the same length.
	ESS diagnostics.Value

	jump float64 // a cautious estimate of the mean of ‖Δv‖² over the steps
}

// pilot runs the chain for at most the given number of steps.
func (t *tuner) pilot(ctx context.Context, step float64, steps int) (Pilot, error) {
	length := (steps + pilotBlocks - 1) / pilotBlocks
	blocks := steps / length
	trace := newTrace(t.chain, length)
	accepted := 0
	for range blocks {
		count, err := t.advance(ctx, step, length, trace.visit)
		if err != nil {
			return Pilot{}, err
		}
		accepted += count
		trace.endBlock()
	}
	total := float64(blocks * length)
	// Taking off two standard errors keeps a few lucky long jumps from winning.
	jumps := max(0, trace.squares-2*math.Sqrt(trace.fourthPowers))
	return Pilot{
		Step: step, Acceptance: float64(accepted) / total,
		ESS: trace.medianESS(accepted), jump: jumps / total,
	}, nil
}

// A trace follows a few components of a chain, and adds up its jumps.
type trace struct {
	prior                 rto.Prior
	previous, whitened    []float64
	squares, fourthPowers float64 // sums of ‖Δv‖² and ‖Δv‖⁴

	components     []int
	state          []float64
	mean, variance []float64
	accumulator    *diagnostics.BlockAccumulator
	blocks         []diagnostics.Blocks
}

func newTrace(c *Chain, blockLength int) *trace {
	n := len(c.u)
	k := min(watched, n)
	t := &trace{
		prior: c.prior, previous: c.State(), whitened: make([]float64, n),
		components: make([]int, k), state: make([]float64, k),
		mean: make([]float64, k), variance: make([]float64, k),
		accumulator: diagnostics.NewBlockAccumulator(k), blocks: make([]diagnostics.Blocks, k),
	}
	for i := range k {
		t.components[i], t.blocks[i].Length = (2*i+1)*n/(2*k), blockLength
	}
	return t
}

func (t *trace) visit(u []float64, times int) {
	vec.Axpy(t.previous, -1, u)
	t.prior.Whiten(t.whitened, t.previous)
	square := vec.Dot(t.whitened, t.whitened)
	t.squares += square
	t.fourthPowers += square * square
	copy(t.previous, u)
	for i, j := range t.components {
		t.state[i] = u[j]
	}
	t.accumulator.Add(t.state, times)
}

func (t *trace) endBlock() {
	t.accumulator.Flush(t.mean, t.variance)
	for i := range t.blocks {
		b := &t.blocks[i]
		b.Means, b.Variances, b.Last = append(b.Means, t.mean[i]), append(b.Variances, t.variance[i]), append(b.Last, t.state[i])
	}
}

// medianESS is never more than the number of moves that the chain made.
func (t *trace) medianESS(moves int) diagnostics.Value {
	var w diagnostics.Workspace
	sizes := make([]float64, len(t.blocks))
	for i := range sizes {
		ess := w.SummarizeBlocks(t.blocks[i : i+1]).ESS
		if !ess.Defined() {
			return ess
		}
		sizes[i] = ess.X
	}
	slices.Sort(sizes)
	median := min(sizes[(len(sizes)-1)/2], float64(moves))
	if median < trustedESS {
		return diagnostics.Value{X: math.NaN(), Reason: "the pilot is too short"}
	}
	return diagnostics.Value{X: median}
}
