package slurm

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/pipeline/internal/process"
)

// adopt hands waiting stages to the jobs that other runs, dead or alive, have
// submitted for the same keys. If such a job turns out to be over, its stages
// come back.
func (s *dispatcher) adopt() {
	s.discover()
	if len(s.elsewhere) == 0 {
		return
	}
	s.waiting = slices.DeleteFunc(s.waiting, func(st *stage) bool {
		j := s.elsewhere[st.Key()]
		if j == nil {
			return false
		}
		delete(s.elsewhere, st.Key())
		if a := j.array; !slices.Contains(s.arrays, a) {
			s.arrays, s.nextSqueue = append(s.arrays, a), time.Time{}
			s.queue.Notify(fmt.Sprintf("picking up the Slurm jobs named %s, which another run submitted", a.name()))
			if s.owns(a) {
				// Unprotected entries could only be collected and made again.
				_ = s.claim(a.dir)
			}
		}
		j.stages = append(j.stages, st)
		s.queue.Start(st.Job)
		return true
	})
}

// discover reads the manifests that have appeared since it last looked. A key
// that was sent out twice goes to the later job, which is the retry.
func (s *dispatcher) discover() {
	for _, dir := range s.folders() {
		var m manifest
		if s.known[filepath.Base(dir)] || readJSON(filepath.Join(dir, manifestFile), &m) != nil {
			continue
		}
		a := newArray(dir, m)
		if cluster, _ := os.ReadFile(filepath.Join(dir, clusterFile)); len(cluster) > 0 {
			a.Clusters = string(cluster)
		}
		a.adopted, s.known[a.name()] = true, true
		for _, j := range a.jobs {
			for _, key := range j.keys {
				if other := s.elsewhere[key]; other == nil || other.array.since.Before(a.since) {
					s.elsewhere[key] = j
				}
			}
		}
	}
}

// claim makes this process the owner of an array, and ties the run's entries to it.
func (s *dispatcher) claim(dir string) error {
	if err := os.WriteFile(filepath.Join(dir, ownerFile), []byte(s.identity()), 0o666); err != nil {
		return err
	}
	return s.queue.KeepWhile(filepath.Join(dir, manifestFile))
}

// beat shows that the owner of an array is alive. Many beats may be missed.
func beat(dir string) {
	now := time.Now()
	_ = os.Chtimes(filepath.Join(dir, ownerFile), now, now)
}

// keepBeating beats for the run's arrays until stop is called, while the dispatcher
// is held up by a command.
func (s *dispatcher) keepBeating() (stop func()) {
	owned := slices.DeleteFunc(slices.Clone(s.arrays), func(a *array) bool { return !s.owns(a) })
	ticker, done := time.NewTicker(s.Poll), make(chan struct{})
	go func() {
		defer ticker.Stop()
		for {
			select {
			case <-done:
				return
			case <-ticker.C:
				for _, a := range owned {
					beat(a.dir)
				}
			}
		}
	}()
	return func() { close(done) }
}

// identity tells this dispatcher from all others, also in the same process.
func (s *dispatcher) identity() string {
	return fmt.Sprintf("%s\n%d", process.Self(), s.began.UnixNano())
}

// owns reports whether this run may cancel an array and remove its folder:
// whether it submitted it, or the run that did is dead.
func (s *dispatcher) owns(a *array) bool { return !a.adopted || !s.hasOtherOwner(a.dir) }

func (s *dispatcher) hasOtherOwner(dir string) bool {
	path := filepath.Join(dir, ownerFile)
	owner, _ := os.ReadFile(path)
	info, err := os.Stat(path)
	if err != nil || string(owner) == s.identity() {
		return false
	}
	identity, _, _ := strings.Cut(string(owner), "\n")
	return process.Lives(identity, info.ModTime(), ownerPatience*s.Poll)
}

func (s *dispatcher) folders() []string {
	var dirs []string
	files, _ := os.ReadDir(s.root) // without it there is nothing to find
	for _, f := range files {
		if f.IsDir() && arrayName.MatchString(f.Name()) {
			dirs = append(dirs, filepath.Join(s.root, f.Name()))
		}
	}
	return dirs
}

// folderLife is how long logs, and the arrays of dead runs, are kept.
const folderLife = 14 * 24 * time.Hour

// sweep removes the folders that are old, or whose entries have all been made
// with no run there to see it.
func (s *dispatcher) sweep() {
	isMissing := func(key pipeline.Key) bool { return !s.isStored(key) }
	for _, dir := range s.folders() {
		info, err := os.Stat(dir)
		if err != nil || s.hasOtherOwner(dir) {
			continue
		}
		var m manifest
		complete := readJSON(filepath.Join(dir, manifestFile), &m) == nil && !slices.ContainsFunc(slices.Concat(m.Keys...), isMissing)
		if complete || time.Since(info.ModTime()) > folderLife {
			removeFolder(dir, false)
		}
	}
}

func (s *dispatcher) isStored(key pipeline.Key) bool {
	_, err := s.queue.Store().Entry(key)
	return err == nil
}
