package pipeline

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// A volatile disk knows which of its files a power cut would tear.
type volatile struct {
	mu            sync.Mutex
	dirty         map[string]os.FileInfo // by the name under which they were made
	singly, whole int                    // syncs
}

type volatileFile struct {
	*os.File
	disk *volatile
}

func (f volatileFile) Sync() error {
	f.disk.mu.Lock()
	defer f.disk.mu.Unlock()
	f.disk.singly++
	delete(f.disk.dirty, f.Name())
	return nil
}

// newVolatile returns a store whose syncs of the whole filesystem end with failure, if that is not nil.
func newVolatile(t *testing.T, failure error) (*Store, *volatile) {
	store, disk := newStore(t), &volatile{dirty: map[string]os.FileInfo{}}
	store.create = func(path string) (writableFile, error) {
		file := must(os.Create(path))
		disk.mu.Lock()
		defer disk.mu.Unlock()
		disk.dirty[path] = must(file.Stat())
		return volatileFile{file, disk}, nil
	}
	store.filesystemSync = func(string) func() error {
		return func() error {
			disk.mu.Lock()
			defer disk.mu.Unlock()
			if failure == nil {
				disk.whole++
				clear(disk.dirty)
			}
			return failure
		}
	}
	return store, disk
}

// cut does the worst that a power cut can: the tables that were not synced lose
// their content but keep their sizes and times. It returns their number.
func (disk *volatile) cut(store *Store) (torn int) {
	for _, path := range must(filepath.Glob(filepath.Join(store.entries, "*", "*", "*"+tableSuffix))) {
		info := must(os.Stat(path))
		for _, dirty := range disk.dirty {
			if os.SameFile(info, dirty) {
				check(os.WriteFile(path, make([]byte, info.Size()), 0o666))
				check(os.Chtimes(path, time.Time{}, info.ModTime()))
				torn++
			}
		}
	}
	return torn
}

func TestAFinishedRunIsOnTheDisk(t *testing.T) {
	store, disk := newVolatile(t, nil)
	g, _ := fan(2*syncedSingly, sum{})
	tr := run(t, g, store, 2)
	if len(disk.dirty) > 0 || disk.whole == 0 || disk.singly > 3*syncedSingly {
		t.Errorf("%d files are not synced, after %d syncs of files and %d of all", len(disk.dirty), disk.singly, disk.whole)
	}
	// Every table has its stamp: none is read again.
	for _, s := range g.stages {
		rot(tr.Entry(s))
	}
	run(t, g, store, 2).expect(t, Ran, "")
}

func TestNoEntryThatAPowerCutToreIsUsed(t *testing.T) {
	store, disk := newVolatile(t, syscall.EIO)
	const n = 2 * syncedSingly
	g, total := fan(n, sum{})
	if tr := run(t, g, store, 2); len(tr.warnings) != 1 || !strings.Contains(tr.warnings[0], "may not have reached the disk") {
		t.Errorf("warnings %q", tr.warnings)
	}
	torn, refused := disk.cut(store), 0
	for _, l := range must(store.List(t.Context())) {
		if errors.Is(l.Err, ErrDamaged) {
			refused++
		}
	}
	if torn == 0 || refused != torn {
		t.Errorf("a look-up refuses %d of %d torn entries", refused, torn)
	}
	if tr := run(t, g, store, 2).expectValue(t, total, n*(n+1)/2); tr.Count(Ran) != torn {
		t.Errorf("%d stages ran again for %d torn entries", tr.Count(Ran), torn)
	}
}

func TestOnlyQuickStagesOnALocalDiskAreGrouped(t *testing.T) {
	store := newStore(t)
	group := syncGroup{store: store, quick: syncedSingly}
	if group.admits(quickStage) || !group.admits(0) {
		t.Error("the group does not tell slow stages from quick ones")
	}
	store.filesystemSync = func(string) func() error { return nil }
	if remote := (&syncGroup{store: store, quick: syncedSingly}); remote.admits(0) {
		t.Error("a stage was admitted although its filesystem cannot be synced")
	}
}
