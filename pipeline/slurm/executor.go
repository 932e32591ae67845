package slurm

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/rtolab/rtolab/pipeline"
)

// An Executor is a [pipeline.Executor] that submits to Slurm.
type Executor struct{ options Options }

// New returns an executor. See [Options.Check] to learn of mistakes before a run.
func New(options Options) *Executor { return &Executor{options} }

// Serve implements [pipeline.Executor].
func (e *Executor) Serve(ctx context.Context, q *pipeline.Queue) error {
	s := &dispatcher{
		Options: e.options.withDefaults(), queue: q, root: filepath.Join(q.Store().Dir(), arraysDir),
		began: time.Now(), arrayLimit: maxArray, known: map[string]bool{}, elsewhere: map[pipeline.Key]*job{}, said: map[string]bool{},
	}
	defer s.withdraw(context.WithoutCancel(ctx))

	select {
	case <-ctx.Done():
		return nil
	case offered := <-q.Jobs():
		if err := e.options.Check(); err != nil {
			return err
		}
		s.scheduleSqueue()
		s.accept(offered)
	}
	ticker := time.NewTicker(s.Poll)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case offered := <-q.Jobs():
			s.accept(offered)
		case <-ticker.C:
			if err := s.watch(ctx); err != nil {
				return err
			}
			if err := s.dispatch(ctx); err != nil {
				return err
			}
		}
	}
}

// A dispatcher is the state of an executor during one run.
type dispatcher struct {
	Options
	queue *pipeline.Queue
	root  string // of the arrays' folders
	began time.Time

	waiting     []*stage // to be sent out
	firstOffer  time.Time
	lastOffer   time.Time
	arrays      []*array // in flight
	arrayLimit  int
	pausedUntil time.Time
	fullSince   time.Time // when the queue began to refuse a run that has no jobs in it
	lostInARow  int       // submissions that never appeared

	nextSqueue    time.Time
	squeueFailure error     // of the last call
	lastNews      time.Time // the later of the last report and the start of that failure

	known     map[string]bool       // the names of arrays submitted or discovered
	elsewhere map[pipeline.Key]*job // the jobs that other runs submitted
	said      map[string]bool       // warnings that are given once
}

// A stage is a pipeline's job; here a job is Slurm's.
type stage struct {
	*pipeline.Job
	sent   bool
	losses int // of jobs that it is blamed for
}

// An array is one submission.
type array struct {
	scope
	dir, id  string
	jobs     []*job
	adopted  bool      // another run submitted it
	doubt    error     // from sbatch, until the array is known to be queued
	since    time.Time // when it was submitted
	keepLogs bool      // an error message names one
}

func (a *array) name() string { return filepath.Base(a.dir) }

// A job is one element of an array.
type job struct {
	array  *array
	index  int
	keys   []pipeline.Key // all that it was to make
	stages []*stage       // those that this run still waits for

	notes      map[pipeline.Key]note // the last about each stage
	reportRead int64
	state      string // as squeue last gave it
	wait       wait
	endedAt    time.Time // when it was first known to be over
	finished   bool      // by its own report
}

func (j *job) String() string {
	if j.array.id == "" {
		return fmt.Sprintf("Slurm job %s[%d]", j.array.name(), j.index)
	}
	return fmt.Sprintf("Slurm job %s_%d", j.array.id, j.index)
}

func (j *job) file(suffix string) string { return jobFile(j.array.dir, j.index, suffix) }

func newArray(dir string, m manifest) *array {
	a := &array{scope: m.Scope, dir: dir, since: m.Submitted}
	for i, keys := range m.Keys {
		a.jobs = append(a.jobs, &job{array: a, index: i, keys: keys, notes: map[pipeline.Key]note{}})
	}
	return a
}

// elapsed reports whether so many polls' time has passed since t.
func (s *dispatcher) elapsed(t time.Time, polls int) bool {
	return time.Since(t) >= time.Duration(polls)*s.Poll
}

func (s *dispatcher) warnOnce(message string) {
	if !s.said[message] {
		s.said[message] = true
		s.queue.Warn(message)
	}
}

func (s *dispatcher) notifyOnce(message string) {
	if !s.said[message] {
		s.said[message] = true
		s.queue.Notify(message)
	}
}

// accept takes stages from the run. Those that a job is already making wait for it.
func (s *dispatcher) accept(offered []*pipeline.Job) {
	s.lastOffer = time.Now()
	if len(s.waiting) == 0 {
		s.firstOffer = s.lastOffer
	}
	for _, j := range offered {
		s.waiting = append(s.waiting, &stage{Job: j})
	}
	s.adopt()
}

// withdrawTimeout bounds the wait for scancel when a run ends.
const withdrawTimeout = 15 * time.Second

// withdraw ends the dispatcher. It cancels the jobs in flight, or if it cannot,
// leaves their folders for the next run to pick up.
func (s *dispatcher) withdraw(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, withdrawTimeout)
	defer cancel()
	for _, a := range s.arrays {
		if s.owns(a) {
			s.cancel(ctx, a)
		}
	}
	s.sweep()
}

func (s *dispatcher) cancel(ctx context.Context, a *array) {
	if err := a.scancel(ctx, a.name()); err != nil {
		s.queue.Warn(fmt.Sprintf("could not cancel jobs (%v); the next run picks them up, or: scancel %s", err, strings.Join(a.on("--name="+a.name()), " ")))
		_ = os.Remove(filepath.Join(a.dir, ownerFile)) // or else the end of this process frees them
		return
	}
	removeFolder(a.dir, a.keepLogs)
}
