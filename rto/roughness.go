package rto

import (
	"fmt"
	"math"
)

// Roughness is the numerical noise in a model's output, such as adaptive
// solvers, single precision and printed digits leave. It is plain data, which
// [FindRoughness] measures. A nil Roughness stands for a clean model, and its
// methods change nothing.
type Roughness struct {
	Level float64   // ε, the noise in proportion to the output
	Sizes []float64 // its standard deviation in each output, which is positive
	// Shift is how far the noise moves the solution for a proposal, in posterior
	// standard deviations.
	Shift float64
	// Jitter is the standard deviation of the noise in the log likelihood.
	Jitter float64
}

// A Rough model knows the noise in its output. A model that wraps another should
// pass the question on.
type Rough interface {
	Roughness() *Roughness
}

func roughnessOf(model Model) *Roughness {
	if rough, ok := model.(Rough); ok {
		return rough.Roughness()
	}
	return nil
}

// Roughness returns that of the problem's model, or nil if it is not [Rough].
func (p *Problem) Roughness() *Roughness { return roughnessOf(p.model) }

// Fit returns the model as a [Rough] one, whose differences take steps that suit
// the noise. Call it on the model that was measured, before anything wraps it.
// It panics if the numbers of outputs differ.
func (r *Roughness) Fit(model Model) Model {
	if r == nil {
		return model
	}
	if _, m := model.Dims(); m != len(r.Sizes) {
		panic(fmt.Sprintf("rto: the model has %d outputs but its roughness was measured in %d", m, len(r.Sizes)))
	}
	return dress(model, r, nil)
}

const (
	// A residual is the difference of two draws of the noise, so it is within
	// 4·Shift at 99.5% of the iterations, or more often in several dimensions.
	leastMargin = 4
	// The jumps of an adaptive solver differ in size from place to place, so a
	// much wider margin is taken while the tolerance stays harmless. No draw then
	// moves by more than 0.01 standard deviations, the Monte Carlo error of 10,000.
	wideMargin, harmlessTolerance = 100, 0.01
	// Beyond these, the noise is too large for the data. Draws may be off by the
	// Monte Carlo error of 100, or weights lose a fifth of their effective size.
	looseTolerance, largeJitter = 0.1, 0.5
	// No tolerance is raised further, since the start of a solve would then pass
	// for its solution.
	loosestTolerance = 0.5
)

// SolveTolerance returns the tolerance of a proposal's solve: the given one,
// unless the noise keeps that from being met.
func (r *Roughness) SolveTolerance(given float64) float64 {
	if r == nil {
		return given
	}
	needed := max(leastMargin*r.Shift, min(wideMargin*r.Shift, harmlessTolerance))
	return max(given, min(needed, loosestTolerance))
}

// ModeTolerance returns the tolerance of the MAP search likewise. A step over a
// distance d lowers the cost by d²/2, which must stand out from the noise. The
// weights are exact even so, since RTO may start from any reference point.
func (r *Roughness) ModeTolerance(given float64) float64 {
	if r == nil {
		return given
	}
	return max(given, min(math.Sqrt(2*leastMargin*r.Jitter), loosestTolerance))
}

// Warning says that the noise is too large for the precision of the data, or is
// empty.
func (r *Roughness) Warning() string {
	if r == nil {
		return ""
	}
	excess := max(leastMargin*r.Shift/looseTolerance, r.Jitter/largeJitter)
	if excess <= 1 {
		return ""
	}
	return fmt.Sprintf("the model's output has numerical noise or jumps of %.1e of its size, which is too much for data this precise: "+
		"it moves a draw by %.2g posterior standard deviations, and the log likelihood by %.2g, so the posterior may be wrong. "+
		"Bring it under %.0e: tighten the model's solver, compute in double precision, or write more digits",
		r.Level, r.Shift, r.Jitter, r.Level/excess/2)
}
