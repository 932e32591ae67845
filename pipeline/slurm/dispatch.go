package slurm

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// dispatch sends out the waiting stages, as far as the limits allow.
func (s *dispatcher) dispatch(ctx context.Context) error {
	// Stages that become ready close together should share jobs.
	gathering := !s.elapsed(s.lastOffer, 1) && !s.elapsed(s.firstOffer, maxGather)
	if len(s.waiting) == 0 || gathering {
		return nil
	}
	s.adopt()
	if s.isCheap() {
		for _, st := range s.waiting {
			s.queue.Decline(st.Job)
		}
		if len(s.waiting) > 0 {
			s.notifyOnce(fmt.Sprintf("work of under %v is not worth a Slurm job, and runs on this host", s.JobDuration/cheapFraction))
		}
		s.waiting = nil
	}
	for len(s.waiting) > 0 && ctx.Err() == nil && time.Now().After(s.pausedUntil) {
		room := min(s.MaxJobs-s.inFlight(), s.arrayLimit)
		if room <= 0 || slices.ContainsFunc(s.arrays, func(a *array) bool { return a.doubt != nil }) {
			break
		}
		if err := s.submit(ctx, s.pack(room)); err != nil {
			return err
		}
	}
	if len(s.waiting) == 0 {
		s.firstOffer = time.Now()
	}
	return nil
}

// cheapFraction is the part of a job's duration that is not worth queueing for.
const cheapFraction = 100

func (s *dispatcher) isCheap() bool {
	var total time.Duration
	for _, st := range s.waiting {
		// What may have got its job killed must not be tried on a login node.
		if st.sent {
			return false
		}
		total += cost(st)
	}
	return s.JobDuration > time.Second && total < s.JobDuration/cheapFraction
}

// cost allows for storing the entry, which even a stage without an estimate needs.
func cost(st *stage) time.Duration { return max(st.Cost(), time.Millisecond) }

func (s *dispatcher) inFlight() (n int) {
	for _, a := range s.arrays {
		for _, j := range a.jobs {
			if j.endedAt.IsZero() {
				n++
			}
		}
	}
	return n
}

// pack takes up to n jobs' worth of waiting stages, in order, so that stages
// with common inputs stay together. Each loss of a job halves the next one.
func (s *dispatcher) pack(n int) (packs [][]*stage) {
	for len(packs) < n && len(s.waiting) > 0 {
		capacity := s.JobDuration * time.Duration(s.CPUs) >> s.waiting[0].losses
		size, total := 1, cost(s.waiting[0])
		for ; size < len(s.waiting); size++ {
			// Each CPU gets a stage, however long.
			total += cost(s.waiting[size])
			if total > capacity && size >= s.CPUs>>s.waiting[0].losses {
				break
			}
		}
		packs, s.waiting = append(packs, slices.Clone(s.waiting[:size])), s.waiting[size:]
	}
	return packs
}
