// Package pcnsampler is the sampler kind "pcn".
package pcnsampler

import (
	"cmp"
	"context"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto/pcn"
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Kind is the sampler's entry in the catalogue.
var Kind = draw.Kind{Name: "pcn", Label: "pCN", New: func() draw.Sampler { return &settings{BurnIn: 0.5, Keep: 2500} }, Map: draw.Equation{
	LaTeX: []string{`v' = \sqrt{1 - \beta^2}\,v + \beta\xi`},
	Plain: "v′ = √(1 − β²)v + βξ",
}}

type settings struct {
	Step       float64 `toml:"step" json:"step" min:"0" max:"1"`
	PilotSteps int     `toml:"pilot_steps" json:"pilot_steps" min:"1000" max:"1e10"`
	BurnIn     float64 `toml:"burn_in" json:"-" min:"0" max:"0.99"`
	Keep       int     `toml:"keep" json:"-" min:"100" max:"1e7"`
}

// maxPilotSteps bounds the default budget for tuning, which is a tenth of the chain.
const maxPilotSteps = 500_000

func (s *settings) Plan(subject draw.Subject) (draw.Plan, error) {
	// The kept steps form at most Keep blocks; what does not fill a block is burn-in too.
	kept := subject.Draws - int(s.BurnIn*float64(subject.Draws))
	length := (kept + s.Keep - 1) / s.Keep
	count := kept / length
	plan := draw.Plan{
		Seconds:  1e-7 + 2*subject.Cost.Seconds,
		Schedule: draw.Schedule{BurnIn: subject.Draws - count*length, Blocks: count, BlockLength: length},
	}
	if s.Step == 0 {
		s.PilotSteps = cmp.Or(s.PilotSteps, min(max(subject.Draws/10, pcn.MinPilotSteps), maxPilotSteps))
		plan.Pilots = []draw.Round{{Seconds: float64(s.PilotSteps) * plan.Seconds}}
	}
	return plan, subject.CheckKnownScales()
}

const tuned stored.Table[tuning] = "tuned"

type tuning struct {
	Step float64 `arrow:"step"`
}

// Pilot picks the step size.
func (s *settings) Pilot(ctx context.Context, from *draw.Setup, trial draw.Trial, w *pipeline.Work) error {
	best, err := pcn.Tune(ctx, from.Problem.Problem, from.Modes[0].U, trial.Seed, s.PilotSteps)
	if err != nil {
		return err
	}
	return tuned.Write(w, tuning{best.Step})
}

func (s *settings) Resume(from *draw.Setup, seed uint64, u []float64) (draw.Chain, error) {
	c := &chain{seed: seed, step: s.Step}
	if from.Pilot != nil {
		best, err := tuned.One(from.Pilot)
		if err != nil {
			return nil, err
		}
		c.step = best.Step
	}
	if u == nil {
		u = from.Modes[0].U
	}
	var err error
	c.Chain, err = pcn.New(from.Problem.Problem, c.step, u)
	return c, err
}

type chain struct {
	*pcn.Chain
	seed uint64
	step float64
}

func (c *chain) Advance(ctx context.Context, first, count int, visit func([]float64, int)) (stored.Tally, error) {
	undefined := c.Undefined()
	accepted, err := c.Chain.Advance(ctx, c.seed, first, count, visit)
	return stored.Tally{
		Steps: count, Accepted: float64(accepted), Moved: accepted > 0,
		Undefined: c.Undefined() - undefined, ForwardEvals: count, StepSize: c.step, LogDensity: c.LogDensity(),
	}, err
}
