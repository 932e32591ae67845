package stages

import (
	"cmp"
	"context"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/graph"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Measure runs the MAP searches of the models that state no cost, and sizes their
// batches and jobs by how long their calls took. That changes no result. It replaces
// the study's graph, in which those searches are then cached, and returns how many
// stages it ran.
func (s *Study) Measure(ctx context.Context, store *pipeline.Store, options pipeline.Options) (ran int, err error) {
	err = s.resize(func(g *pipeline.Graph) (func(*pipeline.Stage) pipeline.Result, error) {
		outcome, err := pipeline.Run(ctx, g, store, options)
		ran = outcome.Count(pipeline.Ran)
		return outcome.Result, err
	})
	return ran, err
}

// Recall is [Study.Measure] for a plan: it takes those searches from the cache if
// they are there, and runs nothing.
func (s *Study) Recall(store *pipeline.Store) error {
	return s.resize(func(g *pipeline.Graph) (func(*pipeline.Stage) pipeline.Result, error) {
		steps, err := pipeline.Plan(g, store)
		results := map[*pipeline.Stage]pipeline.Result{}
		for _, step := range steps {
			results[step.Stage] = pipeline.Result{Entry: step.Entry}
		}
		return func(s *pipeline.Stage) pipeline.Result { return results[s] }, err
	})
}

func (s *Study) resize(settle func(*pipeline.Graph) (func(*pipeline.Stage) pipeline.Result, error)) error {
	builder, searches := graph.NewBuilder(s.program.catalogue, s.code), map[*experiment.Point]*pipeline.Stage{}
	var loaded []*experiment.Experiment
	for _, e := range s.experiments {
		loaded = append(loaded, e.Experiment)
		for _, p := range e.Points {
			if p.Guessed {
				p.SearchFailure = nil
				searches[p] = builder.AddSearch(e.Experiment, p)
			}
		}
	}
	if len(searches) == 0 {
		return nil
	}
	resultOf, err := settle(builder.Graph)
	if err := cmp.Or(err, builder.Err()); err != nil {
		return err
	}
	for p, search := range searches {
		result := resultOf(search)
		p.SearchFailure = result.Err
		if e := result.Entry; e != nil && e.Measurement(stored.Calls) > 0 {
			p.Measured(e.Measurement(stored.CallTime) / e.Measurement(stored.Calls))
		}
	}
	return s.build(loaded)
}

// Calls estimates how often the sampling calls UM-Bridge and Go models, if nothing
// of it is cached.
func (s *Study) Calls() (calls float64) {
	for _, e := range s.experiments {
		for _, p := range e.Points {
			if m := p.Sampler; p.Problem.BlackBox {
				calls += m.Calls * float64(m.Chains*(m.Draws+m.Plan.Schedule.Warmup))
			}
		}
	}
	return calls
}
