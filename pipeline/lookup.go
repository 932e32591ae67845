package pipeline

import (
	"context"
	"sync"
	"sync/atomic"
)

// keysOf returns the keys of runnable stages, given the results by stage.
func keysOf(stages []*Stage, results []Result, workers int) []Key {
	keys := make([]Key, len(stages))
	inParallel(len(stages), workers, func(i int) {
		_, inputs := stages[i].prospect(results)
		keys[i] = stages[i].key(inputs)
	})
	return keys
}

// lookUp opens the entries of keys, several at a time. The ledger may be nil.
func (s *Store) lookUp(ctx context.Context, keys []Key, copies ledger, level scrutiny, workers int) []Listing {
	found := make([]Listing, len(keys))
	inParallel(len(keys), workers, func(i int) {
		l := &found[i]
		l.Key, l.Err = keys[i], ctx.Err()
		if l.Err != nil {
			return
		}
		if l.Entry = copies.open(s, l.Key); l.Entry == nil {
			l.Entry, l.Err = s.open(l.Key, level)
		}
	})
	return found
}

// inParallel calls f(0) to f(n−1) on up to so many goroutines, of which the caller is one.
func inParallel(n, workers int, f func(i int)) {
	// Waking a thread costs about as much as a few look-ups on a local disk.
	const share = 4
	var next atomic.Int64
	work := func() {
		for i := next.Add(1); i <= int64(n); i = next.Add(1) {
			f(int(i - 1))
		}
	}
	var others sync.WaitGroup
	for range min(workers, n/share) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}
