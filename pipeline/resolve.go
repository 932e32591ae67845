package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// resolve settles those of the candidates whose inputs all have results: each is
// found in the store, omitted, skipped or put under way. It goes on downstream for as
// long as that makes more stages ready.
func (r *runner) resolve(ctx context.Context, candidates []*Stage) {
	for len(candidates) > 0 && ctx.Err() == nil {
		var next, wave []*Stage
		for _, s := range candidates {
			if !r.isReady(s) {
				continue
			}
			switch prospect, _ := s.prospect(r.results); {
			case s.err != nil:
				next = r.finish(s, Result{Status: Failed, Err: s.err}, next)
			case prospect == unneeded:
				next = r.finish(s, Result{Status: Omitted}, next)
			case prospect != runnable:
				next = r.finish(s, Result{Status: Skipped}, next)
			default:
				wave = append(wave, s)
			}
		}
		keys := keysOf(wave, r.results, r.Jobs)
		r.store.lease.hold(keys...)
		for i, found := range r.store.lookUp(ctx, keys, r.ledger, trustStamps, r.Jobs) {
			if s := wave[i]; r.isReady(s) && ctx.Err() == nil {
				next = r.settle(s, found, next)
			}
		}
		candidates = next
	}
}

func (r *runner) isReady(s *Stage) bool {
	state := r.states[s.index]
	return state.missing == 0 && !state.finished && state.job == nil
}

// settle acts on the look-up of a stage's key.
func (r *runner) settle(s *Stage, found Listing, next []*Stage) []*Stage {
	if job := r.underway[found.Key]; job != nil {
		job.waiting, r.states[s.index].job = append(job.waiting, s), job
		return next
	}
	switch {
	case found.Err == nil:
		status := Cached
		if maker, ok := r.made[found.Key]; ok && maker == s.index {
			status = Ran
		}
		return r.finish(s, Result{Status: status, Entry: found.Entry}, next)
	case r.failures[found.Key] != nil:
		return r.finish(s, Result{Status: Failed, Err: r.failures[found.Key]}, next)
	case errors.Is(found.Err, ErrDamaged):
		r.warn(s, fmt.Sprintf("%v; running %s again", found.Err, s.Name))
		// An executor would take the damaged entry for a result. If it cannot
		// be removed, publishing its successor fails and says why.
		_ = r.store.discard(found.Key)
	case !errors.Is(found.Err, ErrMissing):
		return r.finish(s, Result{Status: Failed, Err: found.Err}, next)
	}

	_, inputs := s.prospect(r.results)
	job := &Job{key: found.Key, stage: s, inputs: inputs, waiting: []*Stage{s}}
	r.underway[job.key], r.states[s.index].job = job, job
	if s.Remote && r.queue != nil {
		r.outbox = append(r.outbox, job)
	} else {
		r.schedule.push(s.index)
	}
	return next
}

// finish records a stage's result and appends the dependents that it makes ready.
func (r *runner) finish(s *Stage, result Result, ready []*Stage) []*Stage {
	r.results[s.index], r.states[s.index].finished = result, true
	r.count(s, 1)
	r.emit(Event{Kind: Finished, Stage: s, Result: result})
	for _, d := range r.dependents[s.index] {
		r.states[d.index].missing--
		if r.states[d.index].missing == 0 {
			ready = append(ready, d)
		}
	}
	return ready
}

func (r *runner) count(s *Stage, sign int) {
	r.total.count(s, r.results[s.index].Status, sign)
	r.groups[s.Group].count(s, r.results[s.index].Status, sign)
}

// maxRepairs stops a run on a disk that spoils whatever is written to it.
const maxRepairs = 3

// repair sets a job back until the inputs that it found damaged are made again.
func (r *runner) repair(ctx context.Context, job *Job, damaged []Key) {
	r.states[job.stage.index].repairs++
	broken := map[Key]bool{}
	for _, key := range damaged {
		broken[key] = true
	}
	again := slices.Clone(job.waiting)
	for i, s := range r.stages {
		if e := r.results[i].Entry; e != nil && broken[e.Key()] {
			// If the entry is damaged, settle will say so.
			if _, err := r.store.open(e.Key(), distrust); errors.Is(err, ErrMissing) {
				r.warn(s, fmt.Sprintf("cache entry %s has vanished; running %s again", e.Key().Short(), s.Name))
			}
			r.retract(s)
			again = append(again, s)
		}
	}
	r.resolve(ctx, again)
}

// retract takes back the results of a stage and of all downstream of it. Made
// again on another kind of CPU, its content may differ, and with it their keys.
// Usually it does not, and they are found in the store once more.
func (r *runner) retract(s *Stage) {
	if !r.states[s.index].finished {
		return
	}
	r.count(s, -1)
	r.results[s.index], r.states[s.index].finished = Result{}, false
	for _, d := range r.dependents[s.index] {
		r.states[d.index].missing++
		r.retract(d)
	}
}
