package pipeline

import (
	"cmp"
	"context"
	"errors"
	"time"
)

// An Executor runs Remote stages on other hosts that share the store.
type Executor interface {
	// Serve takes jobs from q and answers each, once, with [Queue.Finish] or
	// [Queue.Decline]. When ctx is cancelled, as it also is at the end of a run,
	// it withdraws the jobs that are left and returns. To return sooner ends the run.
	Serve(ctx context.Context, q *Queue) error
}

// A Job is a stage whose inputs are in the store and whose entry is not.
type Job struct {
	key     Key
	stage   *Stage
	inputs  []argument
	waiting []*Stage // stage, and the others with its key
}

// Key returns the key of the entry to be made.
func (j *Job) Key() Key { return j.key }

// Name returns the stage's name.
func (j *Job) Name() string { return j.stage.Name }

// Cost returns the stage's estimated cost.
func (j *Job) Cost() time.Duration { return j.stage.Cost }

func (j *Job) inputKeys() []Key {
	keys := make([]Key, len(j.inputs))
	for i, in := range j.inputs {
		keys[i] = in.entry.Key()
	}
	return keys
}

// A Queue is an [Executor]'s side of a run. It is safe for concurrent use.
type Queue struct {
	ctx    context.Context
	runner *runner
	offers chan []*Job
}

// Jobs delivers jobs as they become ready, as many at a time as there are.
func (q *Queue) Jobs() <-chan []*Job { return q.offers }

// Store returns the run's store.
func (q *Queue) Store() *Store { return q.runner.store }

// Build returns the run's [Options.Build].
func (q *Queue) Build() string { return q.runner.build }

// KeepWhile protects every entry that the run uses or awaits from
// [Store.Collect], even after this process has died, for as long as a file
// exists under the store's folder, up to 14 days.
func (q *Queue) KeepWhile(path string) error { return q.Store().lease.anchor(path) }

// Start reports that a job has been sent out.
func (q *Queue) Start(job *Job) { q.emit(Event{Kind: Started, Stage: job.stage}) }

// Warn reports a fault that the executor is working around.
func (q *Queue) Warn(message string) { q.emit(Event{Kind: Warning, Message: message}) }

// Notify reports what the executor is doing.
func (q *Queue) Notify(message string) { q.emit(Event{Kind: Notice, Message: message}) }

func (q *Queue) emit(e Event) { q.runner.call(func() { q.runner.emit(e) }) }

// Decline gives a job back, to be run on this host.
func (q *Queue) Decline(job *Job) {
	q.runner.call(func() { q.runner.schedule.push(job.stage.index) })
}

// Finish answers a job with its entry, or else with the reason that there is
// none. If that matches [ErrDamaged], the job's inputs are checked and repaired,
// and the job is offered again.
func (q *Queue) Finish(job *Job, entry *Entry, err error) {
	if errors.Is(err, ErrDamaged) {
		err = &damagedInputs{job.inputKeys(), err}
	}
	q.runner.call(func() { q.runner.complete(q.ctx, job, Result{Ran, entry, err}) })
}

// startExecutor returns a channel that is closed when the executor has
// returned, or nil if there is no executor.
func (r *runner) startExecutor(ctx context.Context, abort context.CancelCauseFunc) <-chan struct{} {
	if r.Executor == nil {
		return nil
	}
	r.queue = &Queue{ctx, r, make(chan []*Job)}
	done := make(chan struct{})
	go func() {
		defer close(done)
		abort(cmp.Or(r.Executor.Serve(ctx, r.queue), errors.New("the executor stopped before the run was over")))
	}()
	return done
}
