package pipeline

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
)

func TestAFlippedByteAnywhereIsNoticed(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	g, a, d := diamond(sum{Value: 1})
	e := run(t, g, store, 1).Entry(a)
	for _, path := range []string{e.Path("numbers"), filepath.Join(store.entryDir(e.Key()), recordFile)} {
		file := must(os.OpenFile(path, os.O_RDWR, 0))
		for at, b := range must(os.ReadFile(path)) {
			must(file.WriteAt([]byte{b ^ 2}, int64(at)))
			if _, err := store.Entry(e.Key()); !errors.Is(err, ErrDamaged) {
				t.Fatalf("byte %d of %s: %v", at, path, err)
			}
			must(file.WriteAt([]byte{b}, int64(at)))
			must(store.Entry(e.Key()))
		}
		check(file.Close())

		flip(path, 100, false)
		tr := run(t, g, store, 1).expect(t, Ran, "a").expectValue(t, d, 112)
		if len(tr.warnings) != 1 || !strings.Contains(tr.warnings[0], "damaged") {
			t.Errorf("warnings %q", tr.warnings)
		}
	}
}

func TestGarbageInPlaceOfAnEntryIsAMiss(t *testing.T) {
	write := func(name, content string) func(string) {
		return func(dir string) { check(os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666)) }
	}
	reseal := func(edit func(*fullRecord)) func(string) {
		return func(dir string) {
			var r fullRecord
			check(readSealed(filepath.Join(dir, recordFile), &r))
			edit(&r)
			write(recordFile, string(must(seal(r))))(dir)
		}
	}
	folder := func(name string) func(string) {
		return func(dir string) {
			check(os.RemoveAll(filepath.Join(dir, name)))
			check(os.Mkdir(filepath.Join(dir, name), 0o777))
		}
	}
	for name, spoil := range map[string]func(dir string){
		"empty record":    write(recordFile, ""),
		"other JSON":      write(recordFile, `{"format": 1}`),
		"empty table":     write("numbers.arrow", ""),
		"no table":        func(dir string) { check(os.Remove(filepath.Join(dir, "numbers.arrow"))) },
		"no record":       func(dir string) { check(os.Remove(filepath.Join(dir, recordFile))) },
		"empty folder":    folder(""),
		"record a folder": folder(recordFile),
		"table a folder":  folder("numbers.arrow"),
		"a file":          func(dir string) { check(os.RemoveAll(dir)); write("", "x")(dir) },
		"another's key":   reseal(func(r *fullRecord) { r.Key[0]++ }),
		"short index":     reseal(func(r *fullRecord) { r.Tables[0].Index = r.Tables[0].Index[:30] }),
		"wild index":      reseal(func(r *fullRecord) { r.Tables[0].Index[24] = 0x7f }),
		"escaping table":  reseal(func(r *fullRecord) { r.Tables[0].Name = "../numbers" }),
	} {
		t.Run(name, func(t *testing.T) {
			store := newStore(t)
			g, a, d := diamond(sum{Value: 1})
			spoil(store.entryDir(run(t, g, store, 1).Entry(a).Key()))
			if step := must(Plan(g, store))[0]; step.Action != Compute || !strings.Contains(step.Reasons[0], "damaged") {
				t.Errorf("planned %+v", step)
			}
			if tr := run(t, g, store, 1).expect(t, Ran, "a").expectValue(t, d, 112); len(tr.warnings) != 1 {
				t.Errorf("warnings %q", tr.warnings)
			}
			expectSound(t, store)
		})
	}
}

func TestAnIdleRunReadsNoTableButVerifyDoes(t *testing.T) {
	store := newStore(t)
	g, a, _ := diamond(sum{})
	rot(run(t, g, store, 1).Entry(a))
	expectUnchanged(t, store.dir, func() { run(t, g, store, 1).expect(t, Ran, "") })

	damaged := 0
	for _, l := range must(openStore(t, store.dir).Verify(t.Context())) {
		if errors.Is(l.Err, ErrDamaged) {
			damaged++
		}
	}
	if damaged != 1 {
		t.Errorf("Verify found %d damaged entries", damaged)
	}
	run(t, g, store, 1).expect(t, Ran, "a")
}

func TestACopiedCacheIsChecksummedOnce(t *testing.T) {
	original, dir := newStore(t), t.TempDir()
	g, a, d := diamond(sum{})
	tr := run(t, g, original, 1)
	rot(tr.Entry(a))
	check(os.CopyFS(dir, os.DirFS(original.dir)))
	store := openStore(t, dir)
	rot(run(t, g, store, 1).expect(t, Ran, "a").Entry(d))
	run(t, g, store, 1).expect(t, Ran, "")
}

func TestDamageFoundByAReaderIsRepairedInTheSameRun(t *testing.T) {
	store := newStore(t)
	g, total := fan(20, sum{})
	first := run(t, g, store, 2)
	for _, s := range g.Stages() {
		rot(first.Entry(s))
	}
	last := add(g, "last", sum{}, total)
	tr := run(t, g, store, 2).expect(t, Cached, "").expectValue(t, last, 210)
	if len(tr.warnings) != 22 {
		t.Errorf("%d warnings for 22 damaged entries", len(tr.warnings))
	}
	expectSound(t, store)
}

// Random graphs, with random entries rotten or gone as they are about to be
// read, and with a root whose content differs when it is made again.
func TestRepairsLeaveAConsistentOutcome(t *testing.T) {
	t.Parallel()
	for seed := range uint64(25) {
		random, store, g := rand.New(rand.NewPCG(seed, 0)), newStore(t), NewGraph()
		var calls atomic.Int32
		stages := []*Stage{add(g, "root", sum{Before: func(_ context.Context, w *Work) error {
			return Write(w, "last_bits", []number{{X: float64(calls.Add(1))}})
		}})}
		grow := func() {
			for range 8 {
				task := sum{Value: float64(random.IntN(2)), Salt: fmt.Sprint(random.IntN(2))}
				stages = append(stages, add(g, fmt.Sprint(len(stages)), task, stages[random.IntN(len(stages))], stages[random.IntN(len(stages))]))
			}
		}
		grow()
		first := run(t, g, store, 3)
		for _, key := range first.Keys(stages...) {
			if random.IntN(2) == 0 {
				rot(must(store.Entry(key)))
			}
		}
		grow()
		tr := run(t, g, store, 3).expect(t, Failed, "").expect(t, Skipped, "")
		for _, step := range must(Plan(g, store)) {
			if step.Action != Reuse || step.Entry.Key() != tr.Entry(step.Stage).Key() {
				t.Fatalf("seed %d: after the run, stage %s %v", seed, step.Stage.Name, step.Action)
			}
		}
	}
}

func TestAnInputThatVanishesIsMadeAgain(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	g, _, d := diamond(sum{})
	var calls atomic.Int32
	last := add(g, "last", sum{Before: func(_ context.Context, w *Work) error {
		if calls.Add(1) > 1 {
			return nil
		}
		return os.RemoveAll(store.entryDir(w.Input("term").Key()))
	}}, d)
	if tr := run(t, g, store, 1).expectValue(t, last, 110); len(tr.warnings) != 1 {
		t.Errorf("warnings %q", tr.warnings)
	}
}

func TestRepairsAreBounded(t *testing.T) {
	g, _, d := diamond(sum{})
	add(g, "last", sum{Before: func(_ context.Context, w *Work) error { rot(w.Input("term")); return nil }}, d)
	expectError(t, run(t, g, newStore(t), 1).expect(t, Failed, "last").Err(), "check the cache's disk")
}

// A smallDisk takes only so many bytes more.
type smallDisk struct {
	unsynced
	room *atomic.Int64
}

func (d smallDisk) Write(p []byte) (int, error) {
	if over := -d.room.Add(-int64(len(p))); over > 0 {
		n, _ := d.unsynced.Write(p[:max(0, int64(len(p))-over)])
		return n, syscall.ENOSPC
	}
	return d.unsynced.Write(p)
}

func TestAFullDiskFailsCleanly(t *testing.T) {
	t.Parallel()
	g, total := fan(2, sum{Size: 2500})
	failures := 0
	for size := int64(0); size < 95_000; size += 997 {
		store := newStore(t)
		var room atomic.Int64
		room.Store(size)
		store.create = func(path string) (writableFile, error) {
			file, err := createFile(path)
			return smallDisk{unsynced{file}, &room}, err
		}
		tr := run(t, g, store, 2)
		if err := tr.Err(); err != nil {
			if failures++; !errors.Is(err, syscall.ENOSPC) {
				t.Errorf("%d bytes: %v", size, err)
			}
		}
		expectSound(t, store)
		if left := snapshot(filepath.Join(store.dir, tempDir)); len(left) > 0 {
			t.Errorf("%d bytes: left %v", size, left)
		}
		room.Store(1 << 30)
		if again := run(t, g, store, 2).expectValue(t, total, 3); again.Count(Cached) != tr.Count(Ran) {
			t.Errorf("%d bytes: %d stages were kept of %d", size, again.Count(Cached), tr.Count(Ran))
		}
	}
	if failures < 80 || failures > 94 {
		t.Errorf("%d of 96 disks were too small; the sizes no longer span the run", failures)
	}
}

type failedSync struct{ writableFile }

func (failedSync) Sync() error { return syscall.ENOSPC }

// NFS reports a full disk only when the file is synced.
func TestAFailedSyncPublishesNothing(t *testing.T) {
	for _, name := range []string{"numbers.arrow", recordFile} {
		store := newStore(t)
		store.create = func(path string) (writableFile, error) {
			file, err := createFile(path)
			if filepath.Base(path) == name {
				return failedSync{file}, err
			}
			return unsynced{file}, err
		}
		g, _, _ := diamond(sum{})
		if run(t, g, store, 1).expect(t, Failed, "a"); len(must(store.keys())) > 0 {
			t.Errorf("an entry was published with %s not synced", name)
		}
	}
}
