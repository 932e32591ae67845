package stages

import (
	"context"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/experiment"
)

// A salvage is a study without the stages of the points that did not finish, so that
// its files can be made of the others.
type salvage struct {
	of      *pipeline.Outcome // in which they did not
	study   *Study
	outcome *pipeline.Outcome
}

// settle makes the files of an outcome with unfinished points. The rest of their
// stages are cached, so that takes a moment.
func (s *Study) settle(outcome *pipeline.Outcome, store *pipeline.Store) error {
	if s.salvaged != nil && s.salvaged.of == outcome {
		return nil
	}
	unfinished := func(stage *pipeline.Stage) bool { return outcome.Result(stage).Status == pipeline.Skipped }
	if !slices.ContainsFunc(s.graph.Stages(), unfinished) {
		return nil
	}
	loaded := make([]*experiment.Experiment, len(s.experiments))
	for i, e := range s.experiments {
		loaded[i] = e.Experiment
		for _, p := range e.Stages {
			if outcome.Entry(p.Summary) == nil {
				p.Label.Failure = cause(outcome, p.Summary)
				defer func() { p.Label.Failure = "" }() // the study itself may be run again
			}
		}
	}
	rest := &Study{program: s.program, code: s.code}
	if err := rest.build(loaded); err != nil {
		return err
	}
	made, err := pipeline.Run(context.Background(), rest.graph, store, s.program.Options())
	s.salvaged = &salvage{outcome, rest, made}
	return err
}

// settled returns the study and the outcome that the published files come from.
func (s *Study) settled(outcome *pipeline.Outcome) (*Study, *pipeline.Outcome) {
	if s.salvaged != nil && s.salvaged.of == outcome {
		return s.salvaged.study, s.salvaged.outcome
	}
	return s, outcome
}

// cause says, on one line, why a stage has no entry.
func cause(outcome *pipeline.Outcome, stage *pipeline.Stage) string {
	seen := map[*pipeline.Stage]bool{}
	for queue := []*pipeline.Stage{stage}; len(queue) > 0; queue = queue[1:] {
		s := queue[0]
		switch result := outcome.Result(s); {
		case seen[s]:
		case result.Status == pipeline.Failed:
			message, _, _ := strings.Cut(result.Err.Error(), "\n\ngoroutine ") // without a panic's stack
			return s.Task.Kind() + ": " + strings.Join(strings.Fields(message), " ")
		case result.Status == pipeline.Skipped:
			seen[s] = true
			for _, input := range s.Inputs {
				queue = append(queue, input.Stage)
			}
			if s.If.Stage != nil {
				queue = append(queue, s.If.Stage)
			}
		}
	}
	return "the run was interrupted"
}
