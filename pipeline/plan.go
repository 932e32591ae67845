package pipeline

import (
	"context"
	"errors"
	"runtime"
)

// Action is what a run would do about a stage.
type Action int

// The actions of a plan.
const (
	Reuse   Action = iota // its entry is in the store
	Compute               // it would run
	Await                 // it runs unless its inputs come out as they were before, or its condition fails
	Omit                  // its [Condition] does not hold
)

func (a Action) String() string {
	return [...]string{"cached", "would run", "waits on upstream", "not needed"}[a]
}

// A Step is the plan for one stage.
type Step struct {
	Stage  *Stage
	Action Action
	Entry  *Entry // for Reuse
	// Reasons say why the stage is not cached, each in a phrase such as
	// "noise.sigma: 1e-05 → 0.001". For Await they list what has changed
	// besides the inputs that it waits on, and may be empty.
	Reasons []string
}

// Plan returns a step for each stage, in the order of [Graph.Stages]. It changes
// nothing on disk. It fails if a stage could not run at all.
func Plan(g *Graph, store *Store) ([]Step, error) {
	steps := make([]Step, len(g.stages))
	results := make([]Result, len(g.stages)) // those that are known without running anything
	past, workers := store.history(), runtime.GOMAXPROCS(0)
	copies := store.readLedger(g.largeExperiments())
	for _, level := range g.levels() {
		var wave []*Stage
		for _, s := range level {
			if s.err != nil {
				return nil, stageError(s, s.err)
			}
			switch prospect, _ := s.prospect(results); prospect {
			case runnable:
				wave = append(wave, s)
			case unneeded:
				steps[s.index], results[s.index].Status = Step{Stage: s, Action: Omit}, Omitted
			default:
				steps[s.index] = Step{Stage: s, Action: Await, Reasons: past.explain(s, results)}
			}
		}
		keys := keysOf(wave, results, workers)
		for i, found := range store.lookUp(context.Background(), keys, copies, readOnly, workers) {
			s := wave[i]
			switch {
			case found.Err == nil:
				steps[s.index] = Step{Stage: s, Action: Reuse, Entry: found.Entry}
				results[s.index] = Result{Status: Cached, Entry: found.Entry}
			case errors.Is(found.Err, ErrMissing):
				steps[s.index] = Step{Stage: s, Action: Compute, Reasons: past.explain(s, results)}
			case errors.Is(found.Err, ErrDamaged):
				steps[s.index] = Step{Stage: s, Action: Compute, Reasons: []string{found.Err.Error()}}
			default:
				return nil, stageError(s, found.Err)
			}
		}
	}
	return steps, nil
}

// levels groups the stages so that each one waits only for those of earlier groups.
func (g *Graph) levels() [][]*Stage {
	var levels [][]*Stage
	depth := make([]int, len(g.stages))
	for i, s := range g.stages {
		for up := range s.upstream {
			depth[i] = max(depth[i], depth[up.index]+1)
		}
		if depth[i] == len(levels) {
			levels = append(levels, nil)
		}
		levels[depth[i]] = append(levels[depth[i]], s)
	}
	return levels
}
