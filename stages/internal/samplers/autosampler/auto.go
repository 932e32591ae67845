// Package autosampler is the sampler kind "auto". It tries RTO in a pilot, and then
// runs RTO, adapted RTO or NUTS exactly as those kinds would.
package autosampler

import (
	"cmp"

	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/samplers/nutssampler"
	"github.com/rtolab/rtolab/stages/internal/samplers/rtosampler"
)

// Kind is the sampler's entry in the catalogue.
var Kind = draw.Kind{Name: "auto", Label: "RTO or NUTS", New: func() draw.Sampler {
	return &settings{Settings: *rtosampler.New(), Tuning: nutssampler.New().Tuning}
}}

// settings has the keys of both samplers. Its own proposals, for the pilot, are RTO's.
type settings struct {
	rtosampler.Settings
	nutssampler.Tuning
	// MayAdapt says that there are enough draws to pay for adapting.
	MayAdapt bool `json:"may_adapt"`
}

// The names of the choices.
const (
	plain    = "rto"
	adapting = "adapted"
	markov   = "nuts"
)

// The pilot is as long as the run if that takes a moment, so that it meets whatever
// the run would. It is never shorter than the weights' tail can be judged from.
const (
	pilotSeconds  = 0.25
	shortestPilot = 200
	longestPilot  = 8000
)

func (s *settings) Plan(subject draw.Subject) (draw.Plan, error) {
	plan, err := s.Settings.Plan(subject)
	if err != nil {
		return plan, err
	}
	// Adapting doubles the ESS where it is tried at all, and so saves half the draws.
	total := subject.Draws * subject.Chains
	s.MayAdapt = !s.Adapt && !subject.UnknownScales && total >= 2*rtosampler.PilotDraws
	own := s.Settings
	chain := nutssampler.New()
	chain.Tuning, chain.Method, chain.MaxRank = s.Tuning, s.Method, s.MaxRank
	chain.Threshold = cmp.Or(s.Threshold, chain.Threshold)
	plan.Choices = []draw.Choice{
		{Name: plain, Kind: rtosampler.Kind.Name, Sampler: &own},
		{Name: markov, Kind: nutssampler.Kind.Name, Sampler: chain},
	}
	if s.MayAdapt {
		adapted := own
		adapted.Adapt = true
		plan.Choices = append(plan.Choices, draw.Choice{Name: adapting, Kind: rtosampler.Kind.Name, Sampler: &adapted})
	}
	plan.Pilots = []draw.Round{{Draws: max(shortestPilot, min(total, longestPilot, int(pilotSeconds/plan.Seconds)))}}
	return plan, nil
}
