// Package nutssampler is the sampler kind "nuts".
package nutssampler

import (
	"context"
	"fmt"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/nuts"
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Kind is the sampler's entry in the catalogue.
var Kind = draw.Kind{Name: "nuts", Label: "NUTS", New: func() draw.Sampler { return New() }, Map: draw.Equation{
	LaTeX: []string{`\ddot v = -SS^\top \nabla U(v),`, `\dot v(0) = S\xi`},
	Plain: "v″ = −SSᵀ∇U(v), from v′ = Sξ",
	Note:  "U is the negative log posterior, and S is a square root of its approximate covariance.",
}}

// Settings is the sampler's keys.
type Settings struct {
	Tuning
	draw.Subspace
}

// Tuning is those of the keys that no other sampler has.
type Tuning struct {
	Warmup     int     `toml:"warmup" json:"warmup" min:"1" max:"1e7"`
	MaxDepth   int     `toml:"max_depth" json:"max_depth" min:"1" max:"20"`
	Acceptance float64 `toml:"target_acceptance" json:"target_acceptance" min:"0.5" max:"0.999"`
}

// New returns the default settings.
func New() *Settings {
	return &Settings{
		Tuning{Warmup: nuts.DefaultWarmup, MaxDepth: nuts.DefaultMaxDepth, Acceptance: nuts.DefaultAcceptance},
		draw.Subspace{Threshold: nuts.DefaultThreshold, Method: "dense"},
	}
}

// Plan implements [draw.Sampler].
func (s *Settings) Plan(subject draw.Subject) (draw.Plan, error) {
	// A draw takes 15 gradients on the heat problem and 31 on the Poisson benchmark,
	// and a gradient is worth one or two evaluations.
	return draw.Plan{
		Seconds: 5e-6 + 32*subject.Cost.Seconds, SVD: s.SVD(),
		Schedule: draw.Schedule{Warmup: s.Warmup, Blocks: subject.Draws, BlockLength: 1},
	}, nil
}

// Resume implements [draw.Markov].
func (s *Settings) Resume(from *draw.Setup, seed uint64, state []float64) (draw.Chain, error) {
	target, start, unwhiten, err := s.target(from)
	if err != nil {
		return nil, err
	}
	c, err := nuts.NewChain(target, start, nuts.Options{Seed: seed, Warmup: s.Warmup, MaxDepth: s.MaxDepth, Acceptance: s.Acceptance})
	if err == nil && state != nil {
		err = c.Restore(state)
	}
	if err != nil {
		return nil, err
	}
	return &chain{c, unwhiten, make([]float64, len(start.Centre))}, nil
}

// target returns the whitened posterior, its approximation at the best mode, and the
// map back to the parameters.
func (s *Settings) target(from *draw.Setup) (_ nuts.Target, _ rto.Laplace, unwhiten func(u, v []float64), _ error) {
	if p := from.Hierarchy; p != nil {
		start, err := p.Laplace(from.Plans[0])
		return p.NewTarget(), start, p.Unwhiten, err
	}
	p := from.Problem.Problem
	return nuts.NewTarget(p), rto.NewLaplace(from.Modes[0], s.SVD().Truncate(from.Subspaces[0])), p.Unwhiten, nil
}

type chain struct {
	*nuts.Chain
	unwhiten func(u, v []float64)
	u        []float64
}

func (c *chain) Advance(ctx context.Context, first, count int, visit func([]float64, int)) (tally stored.Tally, _ error) {
	if first != c.Steps() {
		return tally, fmt.Errorf("the NUTS chain stands at step %d, and cannot go on from step %d", c.Steps(), first)
	}
	for range count {
		t, err := c.Step(ctx)
		if err != nil {
			return tally, err
		}
		record(&tally, t)
		if visit != nil {
			c.unwhiten(c.u, c.Position())
			visit(c.u, 1)
		}
	}
	tally.LogDensity = c.LogDensity()
	return tally, nil
}

func record(tally *stored.Tally, t nuts.Transition) {
	tally.Steps++
	tally.Accepted += t.Acceptance
	tally.Moved = tally.Moved || t.Moved
	tally.ForwardEvals += t.Gradients
	tally.JacobianProducts += t.Gradients
	tally.StepSize, tally.Depth = t.StepSize, t.Depth
	switch {
	case t.Warmup: // It tries steps that are too long or too short on purpose.
	case t.Undefined:
		tally.Undefined++
	case t.Divergent:
		tally.Divergent++
	case t.Saturated:
		tally.Saturated++
	}
}
