package pipeline

import (
	"context"
	"os"
	"sync"
	"time"
)

// A syncGroup puts the entries of quick stages on the disk together. Syncing an
// entry of four small files costs 1.3 ms of CPU and 10 ms of waiting, where
// writing it costs 0.2 ms; one sync of the filesystem serves thousands.
//
// Such an entry is published at once, but its tables get their stamps only after
// the sync. Until then a look-up checksums them, so an entry that a power cut
// has torn is never taken for a whole one.
type syncGroup struct {
	store *Store

	mu      sync.Mutex
	quick   int          // stages so far
	syncAll func() error // nil while entries are synced one by one
	pending []*Entry
}

const (
	// A slower stage spends about 1% of its time on a sync of its own.
	quickStage = 100 * time.Millisecond
	// A sync of the filesystem also waits for what other programs have written,
	// which is not worth it to save a run less than 0.1 s.
	syncedSingly = 64
	// syncInterval bounds the work that a power cut undoes. Journals commit every 5 s.
	syncInterval = 2 * time.Second
	// Linux writes a file back within 35 s by default; this leaves room for a slow disk.
	writeBack = 5 * time.Minute
)

// admits reports whether the entry of a task that took so much CPU time may leave
// its sync to the group. A nil group admits none.
func (g *syncGroup) admits(took time.Duration) bool {
	if g == nil || took >= quickStage {
		return false
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	g.quick++
	if g.quick == syncedSingly+1 {
		g.syncAll = g.store.filesystemSync(g.store.dir)
	}
	return g.syncAll != nil
}

func (g *syncGroup) add(e *Entry) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.pending = append(g.pending, e)
}

// start syncs the group at intervals. The result syncs it for the last time and
// reports the first failure. It does not wait for the disk once ctx is cancelled.
func (g *syncGroup) start(ctx context.Context) (finish func() error) {
	last, done := make(chan struct{}), make(chan error, 1)
	go func() {
		ticker := time.NewTicker(syncInterval)
		defer ticker.Stop()
		var first error
		for more := true; more; {
			select {
			case <-ticker.C:
			case <-last:
				more = false
			}
			if err := g.flush(); first == nil {
				first = err
			}
		}
		done <- first
	}()
	return func() error {
		close(last)
		select {
		case err := <-done:
			return err
		case <-ctx.Done():
			return nil
		}
	}
}

func (g *syncGroup) flush() error {
	g.mu.Lock()
	entries, syncAll := g.pending, g.syncAll
	g.pending = nil
	g.mu.Unlock()
	if len(entries) == 0 {
		return nil
	}
	if err := syncAll(); err != nil {
		return err
	}
	for _, e := range entries {
		if _, condemned := g.store.condemned.Load(e.Key()); !condemned {
			e.record.stampTables(g.store.entryDir(e.Key()))
		}
	}
	return nil
}

// stampTables marks the tables in dir as sound and on the disk. Without its
// stamp a table is only slower to look up.
func (r *record) stampTables(dir string) {
	for _, t := range r.Tables {
		_ = os.Chtimes(tablePath(dir, t.Name), time.Time{}, r.stamp())
	}
}

// isOnDisk reports whether an open table of e would outlast a power cut. A young
// entry may be waiting for the group of another run, or of one that was killed.
func (e *Entry) isOnDisk(table *os.File) bool {
	return !groupsSyncs || time.Since(e.Created()) > writeBack || table.Sync() == nil
}
