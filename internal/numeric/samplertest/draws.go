package samplertest

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/rto/pcn"
)

const (
	seed = 1
	// standardErrors is exceeded by chance once in 150,000 comparisons.
	standardErrors = 4.5
	// leastESS keeps a sampler from passing on the width of its error bars.
	leastESS = 400
)

// Draws is a sampler's output on a case.
type Draws struct {
	Case       *Case
	Proposals  []rto.Proposal
	LogWeights []float64
	Values     [][]float64 // by component, then draw
	reference  float64
}

// Draw makes count proposals.
func (c *Case) Draw(t testing.TB, s rto.Sampler, count int) *Draws {
	t.Helper()
	u := make([]float64, len(c.Mode.U))
	d := &Draws{Case: c, Values: make([][]float64, len(u)), reference: s.ReferenceLogWeight()}
	for i := range count {
		p := Must(s.Propose(u, nil, seed, i))(t)
		if (p.Status == rto.Converged) != (math.Abs(p.LogWeight) < math.Inf(1)) || !(p.LogWeight < math.Inf(1)) {
			t.Fatalf("proposal %d is %+v", i, p)
		}
		d.Proposals, d.LogWeights = append(d.Proposals, p), append(d.LogWeights, p.LogWeight)
		for j, x := range c.reported(u) {
			d.Values[j] = append(d.Values[j], x)
		}
	}
	return d
}

func (c *Case) reported(u []float64) []float64 {
	x := slices.Clone(u)
	if c.Report != nil {
		c.Report(x, u)
	}
	return x
}

// Troubled returns how many solves failed or reversed the map.
func (d *Draws) Troubled() (count int) {
	for _, p := range d.Proposals {
		if p.Status != rto.Converged || p.Reversed {
			count++
		}
	}
	return count
}

// Weighted summarizes the components by importance sampling.
func (d *Draws) Weighted() []diagnostics.Summary {
	weights, ess := diagnostics.Normalize(d.LogWeights), diagnostics.Importance(d.LogWeights).ESS
	summaries, squares := make([]diagnostics.Summary, len(d.Values)), make([]float64, len(weights))
	for j, x := range d.Values {
		s := &summaries[j]
		s.Mean, s.SD, s.MCSE.X = diagnostics.WeightedMoments(x, weights)
		for i := range x {
			squares[i] = (x[i] - s.Mean) * (x[i] - s.Mean)
		}
		_, _, varianceError := diagnostics.WeightedMoments(squares, weights)
		s.ESS, s.SDMCSE.X = ess, varianceError/(2*s.SD)
	}
	return summaries
}

// Metropolized summarizes the components by the independence chain.
func (d *Draws) Metropolized() (summaries []diagnostics.Summary) {
	states, _ := rto.Metropolize(d.LogWeights, d.reference, seed)
	start, chain := d.Case.reported(d.Case.Mode.U), make([]float64, len(states))
	var w diagnostics.Workspace
	for j, x := range d.Values {
		for i, state := range states {
			chain[i] = start[j]
			if state != rto.Start {
				chain[i] = x[state]
			}
		}
		summaries = append(summaries, w.Summarize([][]float64{chain}))
	}
	return summaries
}

// Check compares both corrections, and the mean weight, with the truth.
func (d *Draws) Check() error {
	if err := d.Case.Compare(d.Weighted()); err != nil {
		return fmt.Errorf("importance sampling: %w", err)
	}
	if err := d.Case.Compare(d.Metropolized()); err != nil {
		return fmt.Errorf("independence chain: %w", err)
	}
	if math.IsNaN(d.Case.LogEvidence) {
		return nil
	}
	ratios := make([]float64, len(d.LogWeights))
	for i, logWeight := range d.LogWeights {
		ratios[i] = math.Exp(logWeight - d.Case.LogEvidence)
	}
	mean, sd := stat.MeanStdDev(ratios, nil)
	const rounding = 1e-6 // for weights that are constant
	return within("the mean weight over the evidence", mean, 1, sd/math.Sqrt(float64(len(ratios)))+rounding)
}

// Spread returns the range of the log weights.
func (d *Draws) Spread() float64 { return floats.Max(d.LogWeights) - floats.Min(d.LogWeights) }

// Compare checks the means and standard deviations against the truth, allowing
// for the Monte Carlo error of both sides.
func (c *Case) Compare(summaries []diagnostics.Summary) error {
	if len(summaries) != len(c.Mean) {
		return fmt.Errorf("%d components, want %d", len(summaries), len(c.Mean))
	}
	for j, s := range summaries {
		if !(s.ESS.X >= leastESS) {
			return fmt.Errorf("component %d has an ESS of %v, too small to test anything", j, s.ESS)
		}
		both := math.Sqrt(1 + s.ESS.X/c.Draws)
		if err := errors.Join(within("the mean", s.Mean, c.Mean[j], both*s.MCSE.X), within("the sd", s.SD, c.SD[j], both*s.SDMCSE.X)); err != nil {
			return fmt.Errorf("component %d: %w", j, err)
		}
	}
	return nil
}

func within(what string, got, want, standardError float64) error {
	if !(math.Abs(got-want) <= standardErrors*standardError) {
		return fmt.Errorf("%s is %.5g ± %.2g, want %.5g", what, got, standardError, want)
	}
	return nil
}

// PCN streams a chain with the given step from the mode, and summarizes the
// components after dropping a tenth as many steps again.
func (c *Case) PCN(t testing.TB, step float64, steps int) []diagnostics.Summary {
	t.Helper()
	const count = 2000
	n, length := len(c.Mode.U), steps/count
	chain := Must(pcn.New(c.Problem, step, c.Mode.U))(t)
	Must(chain.Advance(t.Context(), seed, steps, steps/10, nil))(t)

	accumulator, blocks := diagnostics.NewBlockAccumulator(n), make([]diagnostics.Blocks, n)
	mean, variance := make([]float64, n), make([]float64, n)
	for block := range count {
		Must(chain.Advance(t.Context(), seed, block*length, length, func(u []float64, times int) {
			accumulator.Add(c.reported(u), times)
		}))(t)
		accumulator.Flush(mean, variance)
		for j, x := range c.reported(chain.State()) {
			b := &blocks[j]
			b.Length, b.Means, b.Variances, b.Last = length, append(b.Means, mean[j]), append(b.Variances, variance[j]), append(b.Last, x)
		}
	}
	var w diagnostics.Workspace
	summaries := make([]diagnostics.Summary, n)
	for j := range summaries {
		summaries[j] = w.SummarizeBlocks(blocks[j : j+1])
	}
	return summaries
}
