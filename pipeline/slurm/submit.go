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

// submit sends packs out as one array, or puts them back to wait.
func (s *dispatcher) submit(ctx context.Context, packs [][]*stage) error {
	a, err := s.prepare(packs)
	if err != nil {
		return fmt.Errorf("slurm: preparing jobs: %w", err)
	}
	// From here on the array is cancelled with the run, whatever sbatch says.
	s.arrays = append(s.arrays, a)
	var cluster string
	stop := s.keepBeating()
	a.id, cluster, a.doubt = s.sbatch(ctx, a.dir, len(packs))
	stop()
	a.since = time.Now()
	if a.doubt == nil {
		s.settleOn(a, cluster)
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
		s.abandon(a)
		return s.awaitRoom(a.doubt)
	default:
		s.abandon(a)
		return fmt.Errorf("slurm refused the jobs: %w", a.doubt)
	}
	s.abandon(a)
	return nil
}

// awaitRoom pauses the submissions, for longer as the queue stays full. While the
// run has jobs in it, their end will make room; without any, patience runs out.
func (s *dispatcher) awaitRoom(refusal error) error {
	if s.fullSince.IsZero() || s.inFlight() > 0 {
		s.fullSince = time.Now()
	}
	waited := time.Since(s.fullSince)
	if waited >= s.Patience {
		return fmt.Errorf("slurm has had no room for one job in %v; the finished stages are kept, so run again when the queue is shorter: %w", s.Patience, refusal)
	}
	s.warnOnce(fmt.Sprintf("%v; waiting for room in the queue", refusal))
	s.pausedUntil = time.Now().Add(min(max(waited/4, minLimitPause*s.Poll), maxLimitPause*s.Poll))
	return nil
}

// settleOn records the cluster that sbatch chose, also for a run that picks the array up.
func (s *dispatcher) settleOn(a *array, cluster string) {
	if cluster == "" || cluster == a.Clusters {
		return
	}
	a.Clusters = cluster
	if err := os.WriteFile(filepath.Join(a.dir, clusterFile), []byte(cluster), 0o666); err != nil {
		s.queue.Warn(fmt.Sprintf("another run may not find the jobs on cluster %s: %v", cluster, err))
	}
}

// confirm records that an array is queued.
func (s *dispatcher) confirm(a *array) {
	a.doubt, s.lostInARow, s.fullSince = nil, 0, time.Time{}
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

	m := manifest{Submitted: time.Now(), Scope: s.scope(), Keys: make([][]pipeline.Key, len(packs))}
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
