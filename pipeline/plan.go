package pipeline

import (
	"context"
	"errors"
	"runtime"
	"slices"
)

// Action is what a run would do about a stage.
type Action int

// The actions of a plan.
const (
	Reuse   Action = iota // its entry is in the store
	Compute               // it would run
	Await                 // it runs unless its inputs come out as they were before
)

func (a Action) String() string { return [...]string{"cached", "would run", "waits on upstream"}[a] }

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
	inputs := func(s *Stage) []*Entry {
		entries := make([]*Entry, len(s.Inputs))
		for i, in := range s.Inputs {
			entries[i] = steps[in.Stage.index].Entry
		}
		return entries
	}
	past := store.history()
	for _, level := range g.levels() {
		var wave []*Stage
		var keys []Key
		for _, s := range level {
			if s.err != nil {
				return nil, stageError(s, s.err)
			}
			if entries := inputs(s); slices.Contains(entries, nil) {
				steps[s.index] = Step{Stage: s, Action: Await, Reasons: past.explain(s, entries)}
			} else {
				wave, keys = append(wave, s), append(keys, s.key(entries))
			}
		}
		for i, found := range store.lookUp(context.Background(), keys, readOnly, runtime.GOMAXPROCS(0)) {
			s := wave[i]
			switch {
			case found.Err == nil:
				steps[s.index] = Step{Stage: s, Action: Reuse, Entry: found.Entry}
			case errors.Is(found.Err, ErrMissing):
				steps[s.index] = Step{Stage: s, Action: Compute, Reasons: past.explain(s, inputs(s))}
			case errors.Is(found.Err, ErrDamaged):
				steps[s.index] = Step{Stage: s, Action: Compute, Reasons: []string{found.Err.Error()}}
			default:
				return nil, stageError(s, found.Err)
			}
		}
	}
	return steps, nil
}

// levels groups the stages so that each one's inputs are in earlier groups.
func (g *Graph) levels() [][]*Stage {
	var levels [][]*Stage
	depth := make([]int, len(g.stages))
	for i, s := range g.stages {
		for _, in := range s.Inputs {
			depth[i] = max(depth[i], depth[in.Stage.index]+1)
		}
		if depth[i] == len(levels) {
			levels = append(levels, nil)
		}
		levels[depth[i]] = append(levels[depth[i]], s)
	}
	return levels
}
