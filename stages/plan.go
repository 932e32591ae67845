package stages

import (
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/forecast"
)

// An Estimate is the rough cost of the stages that are not cached.
type Estimate struct {
	CPUSeconds  float64
	WallSeconds float64
	Bytes       float64 // added to the cache
	// UpperBound says that sampler.target_ess or sampler.kind = "auto" may leave out some
	// of the work. CertainBytes are written even then.
	UpperBound   bool
	CertainBytes float64
	// Unmeasured says that a model has yet to be timed, so the times are mere guesses.
	Unmeasured bool
}

// Estimate returns the cost of a plan for the study's graph, with jobs stages at a time.
// With nil steps, it takes nothing to be cached.
func (s *Study) Estimate(steps []pipeline.Step, jobs int) Estimate {
	if steps == nil {
		for _, stage := range s.graph.Stages() {
			steps = append(steps, pipeline.Step{Stage: stage, Action: pipeline.Await})
		}
	}
	e := forecast.Work(s.experiments, steps)
	return Estimate{
		CPUSeconds: e.Seconds, WallSeconds: max(e.Longest, e.Seconds/float64(max(jobs, 1))),
		Bytes: e.Bytes, UpperBound: e.Bound, CertainBytes: e.Certain, Unmeasured: e.Guessed,
	}
}

// Explain rewrites the reasons of a plan in the keys of the experiment files. It takes
// the earlier values of some keys from the results under the folder out, if there are any.
func (s *Study) Explain(steps []pipeline.Step, out string) {
	forecast.Explain(s.experiments, steps, out)
}
