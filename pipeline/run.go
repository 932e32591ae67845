package pipeline

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rtolab/rtolab/internal/numeric/memory"
)

// Options configure a [Run]. None of them enters a key.
type Options struct {
	Jobs     int      // tasks at a time on this host; 0 means one for each core
	Executor Executor // where Remote stages go; nil means this host
	Observer Observer // may be nil
	Build    string   // identifies the program, in records and to remote workers
	CPU      string   // the kind of processor, for records
	// Memory bounds the sum of [Stage.Memory] over the tasks on this host, though any
	// one may run alone. 0 means half of what the process may use.
	Memory int64
}

// cancelGrace is how long a cancelled run waits for tasks that ignore their context.
const cancelGrace = time.Second

// Run brings every stage of g up to date in store.
//
// A failed stage stops only its dependents and is not an error of Run: see
// [Outcome.Err]. The error is that of ctx or of the executor, and the outcome
// then tells what was finished. Damaged entries are made again, with a warning.
func Run(ctx context.Context, g *Graph, store *Store, options Options) (*Outcome, error) {
	if options.Jobs <= 0 {
		options.Jobs = runtime.GOMAXPROCS(0)
	}
	if options.Memory <= 0 {
		options.Memory = memory.Limit() / 2
	}
	defer store.lease.use()()
	r := newRunner(g, store, options)
	defer close(r.closed)
	finishSyncing := r.group.start(ctx)
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)

	experiments := g.largeExperiments()
	r.ledger = store.readLedger(experiments)
	stopExecutor := r.startExecutor(ctx, cancel)
	r.resolve(ctx, r.stages)
	r.loop(ctx)
	err := context.Cause(ctx)
	cancel(nil)
	r.drain(stopExecutor)

	outcome := &Outcome{g, r.results}
	if err := store.remember(outcome); err != nil {
		r.warn(nil, "the next plan may not be able to explain its reruns: "+err.Error())
	}
	for name, stages := range experiments {
		if err == nil {
			_ = store.writeLedger(name, stages, r.results) // without it the next run is only slower
		}
	}
	if err := finishSyncing(); err != nil {
		r.warn(nil, "some cache entries may not have reached the disk, so the next run will check them: "+err.Error())
	}
	return outcome, err
}

// A runner is the state of a run. Only Run's goroutine touches it; the others
// send it functions to call.
type runner struct {
	Options
	maker
	stages     []*Stage
	dependents [][]*Stage // by stage, once for each input or condition that it is
	results    []Result
	states     []stageState
	ledger     ledger
	total      Progress
	groups     map[string]*Progress

	underway map[Key]*Job  // by key, so that stages equal in content run once
	made     map[Key]int   // by key: the stage that ran
	failures map[Key]error // so that an equal stage does not fail a second time

	schedule  *schedule
	workers   errgroup.Group
	computing int   // tasks that hold a worker
	held      int64 // the Memory of their stages
	active    int   // those tasks, and the ones whose results are being stored
	outbox    []*Job
	queue     *Queue

	calls  chan func()
	closed chan struct{}
}

type stageState struct {
	missing  int  // upstream stages that have no result yet
	finished bool // it has a result
	repairs  int  // how often it has been set back by a damaged input
	job      *Job // what it waits for, if it is under way
}

func newRunner(g *Graph, store *Store, options Options) *runner {
	n := len(g.stages)
	r := &runner{
		Options: options, maker: maker{store, options.Build, options.CPU, &syncGroup{store: store}},
		stages: g.stages, dependents: make([][]*Stage, n), results: make([]Result, n), states: make([]stageState, n),
		groups: map[string]*Progress{}, underway: map[Key]*Job{}, made: map[Key]int{}, failures: map[Key]error{},
		schedule: newSchedule(g, options.Jobs), calls: make(chan func()), closed: make(chan struct{}),
	}
	for i, s := range g.stages {
		for up := range s.upstream {
			r.states[i].missing++
			r.dependents[up.index] = append(r.dependents[up.index], s)
		}
		if r.groups[s.Group] == nil {
			r.groups[s.Group] = new(Progress)
		}
		for _, p := range []*Progress{&r.total, r.groups[s.Group]} {
			p.Stages++
			p.Cost += s.Cost
		}
	}
	return r
}

// call has Run's goroutine call f, unless the run is over.
func (r *runner) call(f func()) {
	select {
	case r.calls <- f:
	case <-r.closed:
	}
}

func (r *runner) loop(ctx context.Context) {
	for len(r.underway) > 0 && ctx.Err() == nil {
		// Syncing needs no core, so it overlaps with the next task, within bounds.
		for r.schedule.size > 0 && r.computing < r.Jobs && r.active < 4*r.Jobs && r.nextFits() {
			r.start(ctx, r.states[r.schedule.pop(r.total.Cost-r.total.DoneCost)].job)
		}
		var offers chan []*Job
		if len(r.outbox) > 0 {
			offers = r.queue.offers
		}
		select {
		case f := <-r.calls:
			f()
		case offers <- r.outbox:
			r.outbox = nil
		case <-ctx.Done():
		}
	}
}

// nextFits reports whether there is memory for the next stage. No smaller one may
// overtake it, or it might wait to the end of the run.
func (r *runner) nextFits() bool {
	next := r.states[r.schedule.peek(r.total.Cost-r.total.DoneCost)].job.stage
	return r.computing == 0 || r.held+next.Memory <= r.Memory
}

func (r *runner) start(ctx context.Context, job *Job) {
	r.computing++
	r.held += job.stage.Memory
	r.active++
	r.emit(Event{Kind: Started, Stage: job.stage})
	r.workers.Go(func() error {
		computed := sync.OnceFunc(func() {
			r.call(func() {
				r.computing--
				r.held -= job.stage.Memory
			})
		})
		// Another process may have got there while the stage was waiting.
		result := Result{Status: Cached}
		if result.Entry, result.Err = r.store.Entry(job.key); result.Err != nil {
			result.Status = Ran
			result.Entry, result.Err = r.produce(ctx, job.stage, job.inputs, computed)
		}
		computed()
		r.call(func() {
			r.active--
			r.complete(ctx, job, result)
		})
		return nil
	})
}

// drain collects the last results once the context is cancelled. The executor
// gets as long as it needs to withdraw its jobs.
func (r *runner) drain(executorDone <-chan struct{}) {
	workersDone := make(chan struct{})
	go func(done chan<- struct{}) {
		_ = r.workers.Wait() // failures are results
		close(done)
	}(workersDone)
	grace := time.After(cancelGrace)
	for workersDone != nil || executorDone != nil {
		select {
		case f := <-r.calls:
			f()
		case <-workersDone:
			workersDone = nil
		case <-grace:
			workersDone = nil
		case <-executorDone:
			executorDone = nil
		}
	}
}

// complete gives a job's result to the stages that wait for it.
func (r *runner) complete(ctx context.Context, job *Job, result Result) {
	delete(r.underway, job.key)
	for _, s := range job.waiting {
		r.states[s.index].job = nil
	}
	var damage *damagedInputs
	switch {
	case result.Err == nil:
		if result.Status == Ran {
			r.made[job.key] = job.stage.index
		}
	case ctx.Err() != nil:
		return
	case errors.As(result.Err, &damage) && r.states[job.stage.index].repairs < maxRepairs:
		r.repair(ctx, job, damage.keys)
		return
	default:
		if damage != nil {
			result.Err = fmt.Errorf("%w, again after each of %d repairs; check the cache's disk", result.Err, maxRepairs)
		}
		result.Status, r.failures[job.key] = Failed, result.Err
	}

	// Normally each waiting stage still has the job's key. One whose inputs have
	// been repaired since may not, and is looked up again.
	var next []*Stage
	for _, s := range job.waiting {
		prospect, inputs := s.prospect(r.results)
		if r.states[s.index].missing > 0 || prospect != runnable || s.key(inputs) != job.key {
			next = append(next, s)
			continue
		}
		if s != job.stage && result.Status == Ran {
			result.Status = Cached
		}
		next = r.finish(s, result, next)
	}
	r.resolve(ctx, next)
}

func (r *runner) warn(s *Stage, message string) {
	r.emit(Event{Kind: Warning, Stage: s, Message: message})
}

func (r *runner) emit(e Event) {
	if r.Observer == nil {
		return
	}
	if e.Total = r.total; e.Stage != nil {
		e.Group = *r.groups[e.Stage.Group]
	}
	r.Observer(e)
}
