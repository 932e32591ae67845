package slurm

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/rtolab/rtolab/pipeline"
)

// dispatch sends out the waiting stages, as far as the limits allow.
func (s *dispatcher) dispatch(ctx context.Context) error {
	// Stages that become ready close together should share jobs.
	gathering := !s.elapsed(s.lastOffer, 1) && !s.elapsed(s.firstOffer, maxGather)
	if len(s.waiting) == 0 || gathering {
		return nil
	}
	if s.adopt(); s.isCheap() {
		for _, st := range s.waiting {
			s.queue.Decline(st.Job)
		}
		if len(s.waiting) > 0 && !s.said["cheap"] {
			s.said["cheap"] = true
			s.queue.Notify(fmt.Sprintf("work of under %v is not worth a Slurm job, and runs on this host", s.JobDuration/cheapFraction))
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
		if total += cost(st); st.sent {
			return false
		}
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
			if total += cost(s.waiting[size]); total > capacity && size >= s.CPUs>>s.waiting[0].losses {
				break
			}
		}
		packs, s.waiting = append(packs, slices.Clone(s.waiting[:size])), s.waiting[size:]
	}
	return packs
}

// submit sends packs out as one array, or puts them back to wait.
func (s *dispatcher) submit(ctx context.Context, packs [][]*stage) error {
	a, err := s.prepare(packs)
	if err != nil {
		return fmt.Errorf("slurm: preparing jobs: %w", err)
	}
	// From here on the array is cancelled with the run, whatever sbatch says.
	s.arrays = append(s.arrays, a)
	a.id, a.doubt = s.sbatch(ctx, a.dir, len(packs))
	a.since = time.Now()
	if a.doubt == nil {
		s.confirm(a)
		return nil
	}
	switch why := classify(a.doubt); {
	case ctx.Err() != nil:
		return nil
	case why == unclear:
		s.queue.Warn(fmt.Sprintf("%v; looking for the jobs before submitting them again", a.doubt))
		s.nextSqueue = time.Time{}
		return nil
	case why != permanent && len(packs) > 1:
		s.arrayLimit = len(packs) / 2
	case why == overLimit:
		s.warnOnce(fmt.Sprintf("%v; waiting for room in the queue", a.doubt))
		s.pausedUntil = time.Now().Add(limitPause * s.Poll)
	default:
		s.abandon(a)
		return fmt.Errorf("slurm refused the jobs: %w", a.doubt)
	}
	s.abandon(a)
	return nil
}

// confirm records that an array is queued.
func (s *dispatcher) confirm(a *array) {
	a.doubt, s.lostInARow = nil, 0
	if len(a.jobs) == s.arrayLimit { // the limit that halved it may have been a passing one
		s.arrayLimit = min(s.arrayLimit+1, maxArray)
	}
	stages := 0
	for _, j := range a.jobs {
		for _, st := range j.stages {
			stages, st.sent = stages+1, true
			s.queue.Start(st.Job)
		}
	}
	s.queue.Notify(fmt.Sprintf("submitted Slurm array %s (%s): %s in %s", a.id, a.name(), plural(stages, "stage"), plural(len(a.jobs), "job")))
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// abandon takes back the stages of an array that was never queued.
func (s *dispatcher) abandon(a *array) {
	var stages []*stage
	for _, j := range a.jobs {
		stages = append(stages, j.stages...)
	}
	s.waiting = append(stages, s.waiting...)
	s.arrays = slices.DeleteFunc(s.arrays, func(b *array) bool { return b == a })
	removeFolder(a.dir, false)
}

// prepare writes the folder of a new array.
func (s *dispatcher) prepare(packs [][]*stage) (_ *array, err error) {
	var id [8]byte
	_, _ = rand.Read(id[:]) // never fails
	dir := filepath.Join(s.root, fmt.Sprintf("rtolab-%x", id))
	s.known[filepath.Base(dir)] = true
	defer func() {
		if err != nil {
			removeFolder(dir, false)
		}
	}()
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	if err := s.claim(dir); err != nil {
		return nil, err
	}

	m := manifest{Submitted: time.Now(), Keys: make([][]pipeline.Key, len(packs))}
	for i, pack := range packs {
		o := order{Build: s.queue.Build(), CPUs: s.CPUs, Poll: s.Poll.Seconds()}
		for _, st := range pack {
			encoded, err := s.queue.Encode(st.Job)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", st.Name(), err)
			}
			o.Stages = append(o.Stages, stageOrder{st.Key(), st.Name(), encoded})
			m.Keys[i] = append(m.Keys[i], st.Key())
		}
		if err := writeJSON(jobFile(dir, i, orderSuffix), o); err != nil {
			return nil, err
		}
	}
	if err := os.WriteFile(filepath.Join(dir, scriptFile), []byte(script(s.Command, dir)), 0o777); err != nil {
		return nil, err
	}
	a := newArray(dir, m)
	for i, j := range a.jobs {
		j.stages = packs[i]
	}
	return a, writeJSON(filepath.Join(dir, manifestFile), m)
}
