package pipeline

import (
	"errors"
	"time"
)

// Status is what became of a stage in a run.
type Status int

// The statuses of a stage.
const (
	Skipped Status = iota // an upstream stage failed, or the run was cancelled
	Cached                // its entry was there, or an equal stage made it
	Ran
	Failed
	Omitted // its [Condition] did not hold
)

func (s Status) String() string {
	return [...]string{"skipped", "cached", "ran", "failed", "omitted"}[s]
}

// A Result is what a run did about one stage.
type Result struct {
	Status Status
	Entry  *Entry // if it was cached or ran
	Err    error  // if it failed
}

// An Outcome holds the results of a run.
type Outcome struct {
	graph   *Graph
	results []Result // by stage
}

// Result returns the result of a stage of the graph that was run.
func (o *Outcome) Result(s *Stage) Result {
	if !o.graph.holds(s) || s.index >= len(o.results) {
		return Result{}
	}
	return o.results[s.index]
}

// Entry returns a stage's entry, or nil if it failed or was skipped or omitted.
func (o *Outcome) Entry(s *Stage) *Entry { return o.Result(s).Entry }

// Count returns the number of stages that have a status.
func (o *Outcome) Count(status Status) (n int) {
	for _, r := range o.results {
		if r.Status == status {
			n++
		}
	}
	return n
}

// Keys returns the keys of the entries of stages and of all stages upstream of
// them, through inputs or conditions, in the graph's order: what [Store.Pin] must
// keep for a rerun to do nothing.
func (o *Outcome) Keys(stages ...*Stage) []Key {
	needed := make([]bool, len(o.results))
	var mark func(*Stage)
	mark = func(s *Stage) {
		if o.graph.holds(s) && s.index < len(needed) && !needed[s.index] {
			needed[s.index] = true
			for up := range s.upstream {
				mark(up)
			}
		}
	}
	for _, s := range stages {
		mark(s)
	}
	var keys []Key
	seen := map[Key]bool{}
	for i, r := range o.results {
		if needed[i] && r.Entry != nil && !seen[r.Entry.Key()] {
			seen[r.Entry.Key()] = true
			keys = append(keys, r.Entry.Key())
		}
	}
	return keys
}

// Err joins the errors of the failed stages, each under its stage's name.
func (o *Outcome) Err() error {
	var errs []error
	for i, r := range o.results {
		if r.Status == Failed {
			errs = append(errs, stageError(o.graph.stages[i], r.Err))
		}
	}
	return errors.Join(errs...)
}

// An Observer is told of a run's progress. Calls come one at a time and hold
// the run up, so they should be quick.
type Observer func(Event)

// EventKind says what an [Event] reports.
type EventKind int

// The kinds of event.
const (
	// Started: Stage began to run here, or was handed to a job elsewhere.
	Started EventKind = iota
	// Finished: Stage has a Result. The repair of damage can take a result
	// back, so a stage may finish more than once; Progress allows for that.
	Finished
	// Warning: Message tells of a fault that the run is working around.
	Warning
	// Notice: Message tells what an Executor is doing.
	Notice
)

// An Event is a step in a run.
type Event struct {
	Kind    EventKind
	Stage   *Stage // nil for a message about no one stage
	Result  Result
	Message string
	Group   Progress // of Stage's group, after the event
	Total   Progress // of the whole graph
}

// Progress counts stages and their estimated costs. The time left is about
// elapsed · (Cost − DoneCost) / RanCost.
type Progress struct {
	Stages, Done   int // Done counts every status
	Cost, DoneCost time.Duration
	RanCost        time.Duration // the part of DoneCost that this run worked for
}

// count adds (sign 1) or takes back (sign −1) a finished stage.
func (p *Progress) count(s *Stage, status Status, sign int) {
	p.Done += sign
	p.DoneCost += time.Duration(sign) * s.Cost
	if status == Ran {
		p.RanCost += time.Duration(sign) * s.Cost
	}
}
