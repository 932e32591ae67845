package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rtolab/rtolab/pipeline"
)

// watch learns what it can about the jobs in flight, and answers for the stages
// whose fate is clear. The queue is read before the store, so a job that is
// seen to have ended has published all that it ever will.
func (s *dispatcher) watch(ctx context.Context) error {
	thorough := len(s.arrays) > 0 && time.Now().After(s.nextSqueue)
	if thorough {
		s.readQueue(ctx)
	}
	for _, a := range slices.Clone(s.arrays) {
		if s.owns(a) {
			beat(a.dir)
		}
		relist(a.dir)
		for _, j := range a.jobs {
			if err := s.readReport(j); err != nil {
				return err
			}
		}
		if a.doubt != nil {
			if err := s.resolveDoubt(ctx, a, thorough && s.squeueFailure == nil); err != nil {
				return err
			}
			continue
		}
		// Answers come last: the final one ends the run, which cancels what is left.
		var answers []func()
		for _, j := range a.jobs {
			answers = append(answers, s.inspect(j, thorough)...)
		}
		s.retire(ctx, a)
		for _, answer := range answers {
			answer()
		}
	}
	if !thorough || len(s.arrays) == 0 {
		return nil
	}
	return s.checkWaits()
}

func (s *dispatcher) readReport(j *job) error {
	if j.finished {
		return nil
	}
	var notes []note
	notes, j.reportRead = readNotes(j.file(reportSuffix), j.reportRead)
	if len(notes) > 0 && j.array.doubt != nil {
		s.confirm(j.array)
	}
	for _, n := range notes {
		s.lastNews, j.wait = time.Now(), wait{}
		switch {
		case n.Event == refused && !j.array.adopted:
			j.array.keepLogs = true
			return fmt.Errorf("%v refused its work: %s", j, n.Message)
		case n.Event == finished || n.Event == refused:
			j.finished, j.endedAt = true, cmp.Or(j.endedAt, time.Now())
		default:
			j.notes[n.Key] = n
		}
	}
	return nil
}

// maxLostSubmissions ends a run whose controller answers squeue but never sbatch.
const maxLostSubmissions = 10

// resolveDoubt gives up on an array that sbatch may have queued, once squeue
// has shown for long enough that it did not.
func (s *dispatcher) resolveDoubt(ctx context.Context, a *array, absent bool) error {
	switch {
	case absent && s.elapsed(a.since, submitSettle):
		_ = a.scancel(ctx, a.name()) // if it appears even later, it finds no order
		s.abandon(a)
		s.lostInARow++
		if s.lostInARow == maxLostSubmissions {
			return fmt.Errorf("slurm did not take the jobs in %d tries: %w", maxLostSubmissions, a.doubt)
		}
	case len(s.arrays) == 1 && s.elapsed(a.since, outagePatience):
		return fmt.Errorf("slurm has not answered for %v: %w", outagePatience*s.Poll, a.doubt)
	}
	return nil
}

// inspect settles the stages of a job that can be settled, and returns the calls
// that tell the run. Unless thorough, it looks only for entries that are expected.
func (s *dispatcher) inspect(j *job, thorough bool) (answers []func()) {
	store, ended := s.queue.Store(), !j.endedAt.IsZero()
	var lost []*stage
	j.stages = slices.DeleteFunc(j.stages, func(st *stage) bool {
		n := j.notes[st.Key()]
		var entry *pipeline.Entry
		err := pipeline.ErrMissing
		if ended || n.Event == done {
			entry, err = store.EntryFromElsewhere(st.Key())
		} else if thorough {
			entry, err = store.Entry(st.Key())
			thorough = err == nil // stages are done in order, and look-ups on NFS are slow
		}
		expected := n.Event == done || j.state == "COMPLETED" && n.Event != failed && n.Event != damaged
		switch {
		case err == nil, errors.Is(err, pipeline.ErrNewerFormat):
		case j.array.adopted && ended && (!expected || s.elapsed(j.endedAt, lossSettle)):
			// It may have failed long ago, for a reason since mended.
			s.waiting = append(s.waiting, st)
			return true
		case n.Event == failed && !j.array.adopted:
			j.array.keepLogs = true
			err = fmt.Errorf("%s\n  in %v%s", n.Message, j, logTail(j.file(logSuffix)))
		case n.Event == damaged && !j.array.adopted:
			err = damagedInput(n.Message)
		case ended && s.elapsed(j.endedAt, lossSettle) && (!expected || s.elapsed(j.endedAt, fileSettle)):
			lost = append(lost, st)
			return true
		default:
			return false
		}
		answers = append(answers, func() { s.queue.Finish(st.Job, entry, err) })
		return true
	})
	return append(answers, s.retry(j, lost)...)
}

// A damagedInput is a worker's message about damage.
type damagedInput string

func (d damagedInput) Error() string { return string(d) }
func (damagedInput) Unwrap() error   { return pipeline.ErrDamaged }

// retry sends the stages that a job has lost out again, or fails them. Only the
// ones that it had begun are blamed, or all if it began none, so that a job too
// short for its work costs the rest no retries, yet every loss is counted.
func (s *dispatcher) retry(j *job, lost []*stage) (answers []func()) {
	if len(lost) == 0 {
		return nil
	}
	fate := "ended as " + j.state
	if !(sighting{state: j.state}).ended() {
		fate = "ended"
	}
	for _, st := range lost {
		if _, begun := j.notes[st.Key()]; begun || len(j.notes) == 0 {
			st.losses++
		}
		if st.losses <= s.Retries {
			s.waiting = append(s.waiting, st)
			continue
		}
		j.array.keepLogs = true
		err := fmt.Errorf("no result after %s: %v %s%s", plural(st.losses, "attempt"), j, fate, logTail(j.file(logSuffix)))
		answers = append(answers, func() { s.queue.Finish(st.Job, nil, err) })
	}
	if again := len(lost) - len(answers); again > 0 {
		s.queue.Warn(fmt.Sprintf("%v %s; sending %s out again", j, fate, plural(again, "stage")))
	}
	return answers
}

// retire forgets an array that the run no longer waits for.
func (s *dispatcher) retire(ctx context.Context, a *array) {
	if slices.ContainsFunc(a.jobs, func(j *job) bool { return len(j.stages) > 0 }) {
		return
	}
	s.arrays = slices.DeleteFunc(s.arrays, func(b *array) bool { return b == a })
	busy := slices.ContainsFunc(a.jobs, func(j *job) bool {
		return j.endedAt.IsZero() && slices.ContainsFunc(j.keys, func(key pipeline.Key) bool {
			return j.notes[key].Event == "" || j.notes[key].Event == started
		})
	})
	switch {
	case !s.owns(a):
	case !busy:
		removeFolder(a.dir, a.keepLogs)
	case !a.adopted: // its entries came from elsewhere
		s.cancel(ctx, a)
	}
}
