package slurm

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"
)

// readQueue notes which jobs have ended. While squeue fails, none is taken to have.
func (s *dispatcher) readQueue(ctx context.Context) {
	byScope := map[scope][]*array{}
	for _, a := range s.arrays {
		byScope[a.scope] = append(byScope[a.scope], a)
	}
	var failure error
	for where, arrays := range byScope {
		names := make([]string, len(arrays))
		for i, a := range arrays {
			names[i] = a.name()
		}
		listed, err := where.squeue(ctx, names)
		if err != nil {
			failure = err
			continue
		}
		for _, a := range arrays {
			s.noteSightings(a, listed[a.name()])
		}
	}
	s.scheduleSqueue()
	if failure != nil && s.squeueFailure == nil && ctx.Err() == nil {
		s.lastNews = time.Now()
		s.queue.Warn(fmt.Sprintf("%v; going by the cache until squeue answers again", failure))
	}
	s.squeueFailure = failure
}

// scheduleSqueue spaces the calls, as squeue's manual asks. The jobs' own reports
// tell of all but their deaths, so little waits for it.
func (s *dispatcher) scheduleSqueue() {
	s.nextSqueue = time.Now().Add(min(max(time.Since(s.began)/10, minQueueInterval*s.Poll), maxQueueInterval*s.Poll))
}

// noteSightings takes in what squeue says of an array, which is nil if it is not listed.
func (s *dispatcher) noteSightings(a *array, sightings map[int]sighting) {
	for _, seen := range sightings {
		a.id = seen.array
	}
	if a.doubt != nil && sightings == nil {
		return
	} else if a.doubt != nil {
		s.confirm(a)
	}
	for _, j := range a.jobs {
		seen, ok := sightings[j.index]
		j.state = cmp.Or(seen.state, j.state)
		switch {
		case !ok || seen.ended():
			j.endedAt = cmp.Or(j.endedAt, time.Now())
		case !j.finished: // it may have been requeued in spite of our wish
			j.endedAt = time.Time{}
		}
		s.noteWait(j, seen)
	}
}

// noteWait times a job's wait, and tells the user of any unusual reason for it.
func (s *dispatcher) noteWait(j *job, seen sighting) {
	if !seen.waits() {
		j.wait = wait{}
		return
	}
	now := wait{cmp.Or(seen.reason, "None"), outlookOf(seen.reason), j.wait.since}
	if seen.state != "PENDING" {
		now.reason, now.outlook = seen.state, doubtful
	}
	if now.since.IsZero() || now.outlook != j.wait.outlook {
		now.since = time.Now()
	}
	j.wait = now
	switch message := "Slurm keeps jobs pending for the reason " + now.reason; now.outlook {
	case routine:
	case temporary:
		s.notifyOnce(message)
	default:
		s.warnOnce(fmt.Sprintf("%s, which waiting may never mend; the run stops if that lasts %v and no job runs", message, s.patience(now.outlook)))
	}
}

// A wait is why, and since when, a job has not started. It is zero for any other job.
type wait struct {
	reason  string
	outlook outlook
	since   time.Time
}

func (s *dispatcher) patience(o outlook) time.Duration {
	switch o {
	case hopeless:
		return min(s.Patience, hopelessPatience*s.Poll)
	case doubtful:
		return s.Patience
	}
	return max(s.Patience, turnPatience*s.Poll)
}

// checkWaits ends a run that has waited too long for squeue, or for jobs to start.
func (s *dispatcher) checkWaits() error {
	if s.squeueFailure != nil {
		if time.Since(s.lastNews) < s.Patience {
			return nil
		}
		return fmt.Errorf("slurm: for %v squeue has failed and no job has reported; the finished stages are kept, so run again once it answers: %w", s.Patience, s.squeueFailure)
	}
	var needed []*job
	for _, a := range s.arrays {
		needed = append(needed, a.jobs...)
	}
	needed = slices.DeleteFunc(needed, func(j *job) bool { return len(j.stages) == 0 })
	// A job that runs, or may yet, could free what the others are waiting for.
	if len(needed) == 0 || slices.ContainsFunc(needed, func(j *job) bool {
		return j.wait.since.IsZero() || time.Since(j.wait.since) < s.patience(j.wait.outlook)
	}) {
		return nil
	}
	j := needed[0]
	return fmt.Errorf("%v has been pending for %v, for the reason %s; change the account, the partition or what the jobs ask for, "+
		"or ask the cluster's staff. The finished stages are kept", j, s.patience(j.wait.outlook), j.wait.reason)
}
