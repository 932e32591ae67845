package rto

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rtolab/rtolab/internal/numeric/cputime"
)

// A crew shares out numbered tasks among workers, each with storage of its own.
// The calling goroutine is the first worker.
type crew[W any] struct {
	hire    func() (W, error)
	workers []W
	size    int
	cpu     time.Duration // spent on other goroutines than the caller's
}

// newCrew returns a crew of the given size, or of GOMAXPROCS if that is zero.
func newCrew[W any](size int, hire func() (W, error)) *crew[W] {
	if size <= 0 {
		size = runtime.GOMAXPROCS(0)
	}
	return &crew[W]{hire: hire, size: size}
}

// each runs the tasks 0 to count − 1. After an error no more are begun, and it
// returns the error of the earliest task that had one. A panic in a task is
// raised again on the calling goroutine, where it can be recovered.
func (c *crew[W]) each(count int, task func(worker W, i int) error) error {
	size := min(c.size, count)
	for len(c.workers) < size {
		worker, err := c.hire()
		if err != nil {
			return err
		}
		c.workers = append(c.workers, worker)
	}
	if size == 0 {
		return nil
	}
	var (
		next     atomic.Int64
		group    sync.WaitGroup
		lock     sync.Mutex
		failure  error
		earliest = count
		panicked any
	)
	work := func(worker W) {
		defer next.Store(int64(count))
		for i := int(next.Add(1) - 1); i < count; i = int(next.Add(1) - 1) {
			if err := task(worker, i); err != nil {
				lock.Lock()
				defer lock.Unlock()
				if i < earliest {
					earliest, failure = i, err
				}
				return
			}
		}
	}
	for _, worker := range c.workers[1:size] {
		group.Go(func() {
			stop := startClock()
			defer func() {
				lock.Lock()
				defer lock.Unlock()
				c.cpu += stop()
				if value := recover(); value != nil {
					panicked = value
				}
			}()
			work(worker)
		})
	}
	work(c.workers[0])
	group.Wait()
	if panicked != nil {
		panic(panicked)
	}
	return failure
}

// startClock times the calling goroutine's use of a processor, until that
// goroutine calls stop.
func startClock() (stop func() time.Duration) {
	runtime.LockOSThread()
	begin := cputime.Thread()
	return func() time.Duration {
		defer runtime.UnlockOSThread()
		return cputime.Thread() - begin
	}
}
