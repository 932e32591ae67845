package draw

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// A Job is what the stages of this package share: a problem and a sampler, in the
// form that keys hash and workers receive.
type Job struct {
	problem.Spec
	SamplerIdentity json.RawMessage `json:"sampler"`
	SamplerKind     string          `json:"sampler_kind" key:"-"`
	SamplerSettings json.RawMessage `json:"sampler_settings" key:"-"`
	Samplers        []Kind          `json:"-"`
	Seed            uint64          `json:"seed"`
	// Fitted keeps the predictions of the first draws, as the first chain does for the figure of the fit.
	Fitted bool `json:"fitted"`
}

// NewJob refers to a sampler of the named kind.
func NewJob(spec problem.Spec, kinds []Kind, kind string, sampler Sampler) (Job, error) {
	settings, err := json.Marshal(sampler)
	if err != nil {
		return Job{}, err
	}
	identity, err := problem.Identity(kind, sampler)
	return Job{Spec: spec, SamplerIdentity: identity, SamplerKind: kind, SamplerSettings: settings, Samplers: kinds}, err
}

// fittedDraws returns the number of draws whose m predictions are kept.
func (j Job) fittedDraws(m int) int {
	if !j.Fitted {
		return 0
	}
	return stored.FittedDraws(m)
}

// Find returns the kind with the given name.
func Find(kinds []Kind, name string) (Kind, bool) {
	i := slices.IndexFunc(kinds, func(k Kind) bool { return k.Name == name })
	if i < 0 {
		return Kind{}, false
	}
	return kinds[i], true
}

// open returns the job's sampler, which must be an S, with what it starts from.
// It reads "data", "map" and, if the stage has them, "svd" and "pilot".
func open[S Sampler](ctx context.Context, j Job, w *pipeline.Work) (sampler S, s *Setup, err error) {
	kind, ok := Find(j.Samplers, j.SamplerKind)
	if ok {
		sampler, ok = kind.New().(S)
	}
	if !ok {
		return sampler, nil, fmt.Errorf("this program has no sampler of kind %q for such a stage", j.SamplerKind)
	}
	if err := json.Unmarshal(j.SamplerSettings, sampler); err != nil {
		return sampler, nil, err
	}
	if s, err = NewSetup(ctx, j.Spec, w); err != nil {
		return sampler, nil, err
	}
	if solver, ok := Sampler(sampler).(interface{ allowFor(*rto.Roughness) }); ok {
		solver.allowFor(s.Rough)
	}
	return sampler, s, nil
}

// NewSetup reads a stage's inputs "data", "map" and, if it has them, "svd" and "pilot".
func NewSetup(ctx context.Context, spec problem.Spec, w *pipeline.Work) (s *Setup, err error) {
	s = &Setup{Pilot: w.Input("pilot")}
	if s.Problem, err = spec.Open(ctx, w); err != nil {
		return nil, err
	}
	if s.Modes, s.Laplaces, err = stored.ReadModes(w.Input("map")); err != nil {
		return nil, err
	}
	if s.Subspaces, err = stored.ReadSubspaces(w.Input("svd"), len(s.Modes)); err != nil || s.Hierarchy == nil {
		return s, err
	}
	s.Plans, err = stored.ReadPlans(w.Input("svd"), s.Modes, s.Subspaces)
	return s, err
}
