package pipeline

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func touch(path string) string {
	check(os.MkdirAll(filepath.Dir(path), 0o777))
	check(os.WriteFile(path, []byte("the user's\n"), 0o666))
	return path
}

func collect(t *testing.T, store *Store, options CollectOptions, removed, kept int) *Collection {
	t.Helper()
	c := must(store.Collect(t.Context(), options))
	if len(c.Removed) != removed || c.Kept != kept {
		t.Errorf("removed %d and kept %d entries, want %d and %d", len(c.Removed), c.Kept, removed, kept)
	}
	return c
}

func TestAPinLivesWhileItsFileDoes(t *testing.T) {
	store, manifest := newStore(t), touch(filepath.Join(t.TempDir(), "manifest.json"))
	old, _, d := diamond(sum{Value: 1})
	check(store.Pin(manifest, run(t, old, store, 1).Keys(d)))
	g, a, d := diamond(sum{Value: 2})
	tr := run(t, g, store, 1)
	check(store.Pin(manifest, tr.Keys(d)))

	var preview *Collection
	expectUnchanged(t, store.dir, func() { preview = collect(t, store, CollectOptions{Preview: true}, 4, 4) })
	if c := collect(t, store, CollectOptions{}, 4, 4); c.Freed != preview.Freed || c.Freed == 0 {
		t.Errorf("freed %d bytes after a preview of %d", c.Freed, preview.Freed)
	}
	run(t, g, store, 1).expect(t, Ran, "")

	check(os.Remove(manifest))
	collect(t, store, CollectOptions{Keep: tr.Keys(a)}, 3, 1)
	run(t, g, store, 1).expect(t, Ran, "b c d")
}

func TestAPinSurvivesMovingTheProject(t *testing.T) {
	before, after := filepath.Join(t.TempDir(), "before"), filepath.Join(t.TempDir(), "after")
	store := openStore(t, filepath.Join(before, "cache"))
	g, _, d := diamond(sum{})
	check(store.Pin(touch(filepath.Join(before, "results", "manifest.json")), run(t, g, store, 1).Keys(d)))
	check(store.Close())
	check(os.Rename(before, after))
	collect(t, openStore(t, filepath.Join(after, "cache")), CollectOptions{}, 0, 4)
}

func TestADamagedPinStopsCollection(t *testing.T) {
	store, manifest := newStore(t), touch(filepath.Join(t.TempDir(), "manifest.json"))
	g, _, d := diamond(sum{})
	keys := run(t, g, store, 1).Keys(d)
	check(store.Pin(manifest, keys))
	flip(must(filepath.Glob(filepath.Join(store.dir, pinsDir, "*")))[0], 200, false)
	expectUnchanged(t, store.dir, func() {
		_, err := store.Collect(t.Context(), CollectOptions{})
		expectError(t, err, "cannot tell which entries to keep")
	})
	check(store.Pin(manifest, keys))
	collect(t, store, CollectOptions{}, 0, 4)
}

func TestCollectSparesWhatARunUses(t *testing.T) {
	store := newStore(t)
	garbage, _, _ := diamond(sum{Value: 2})
	g, _, d := diamond(sum{Value: 1})
	run(t, garbage, store, 1)
	run(t, g, store, 1)
	check(store.Close())

	other := openStore(t, store.dir)
	last := add(g, "last", sum{Before: func(_ context.Context, w *Work) error {
		check(Write(w, "early", []number{{}}))
		collect(t, other, CollectOptions{}, 4, 4)
		collect(t, store, CollectOptions{}, 0, 4)
		return nil
	}}, d)
	if tr := run(t, g, store, 1).expect(t, Ran, "last").expectValue(t, last, 112); len(tr.warnings) > 0 {
		t.Errorf("warnings %q", tr.warnings)
	}
	// The caller has yet to pin the results.
	collect(t, other, CollectOptions{}, 0, 5)
	check(store.Close())
	collect(t, other, CollectOptions{}, 5, 0)
}

func TestCollectingWithoutPauseHarmsNoRun(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	ctx, stop := context.WithCancel(t.Context())
	removed := make(chan int)
	go func(other *Store) {
		n := 0
		for ctx.Err() == nil {
			n += len(must(other.Collect(context.Background(), CollectOptions{})).Removed)
		}
		removed <- n
	}(openStore(t, store.dir))
	g, total := fan(10, sum{})
	for i := range 40 {
		run(t, g, store, 2).expectValue(t, total, 55)
		check(store.Close())
		time.Sleep(time.Duration(i) * 100 * time.Microsecond)
	}
	stop()
	if <-removed == 0 {
		t.Error("nothing was ever collected")
	}
	expectSound(t, store)
}

func TestALeaseFromAnotherHostLastsWhileItBeats(t *testing.T) {
	store := newStore(t)
	g, a, _ := diamond(sum{})
	key, id := run(t, g, store, 1).Entry(a).Key(), strings.Repeat("a", 32)
	lease, temporary := filepath.Join(store.dir, leasesDir, id+leaseSuffix), touch(filepath.Join(store.dir, tempDir, id+".1", "u.arrow"))
	check(os.WriteFile(lease, []byte(leaseHeader+"\n1 node17/\n"+key.String()+"\n"), 0o666))
	if collect(t, store, CollectOptions{}, 3, 1); !mayExist(temporary) {
		t.Error("a live worker's table was removed")
	}
	check(os.Chtimes(lease, time.Time{}, time.Now().Add(-2*remoteSilence)))
	if collect(t, store, CollectOptions{}, 1, 0); mayExist(temporary) || mayExist(lease) {
		t.Error("a dead worker's files were kept")
	}
}

func TestCollectRemovesNothingThatIsNotOurs(t *testing.T) {
	dir, key := t.TempDir(), Key{0xab}.String()
	for _, name := range []string{
		"thesis.tex", "tmp/notes.1", "tmp/draft/record.json", "entries/ab/record.json", "entries/2024/x.arrow", "entries/ab/" + key + "/photo.jpg",
		"entries/cd/" + key + "/record.json", "entries/cd/" + Key{0xcd}.String(), "entries/ef/" + Key{0xef}.String() + "/data.arrow",
		"leases/flat.lease", "leases/" + key[:32] + ".lease", "pins/map.pin", "history/rome.json",
	} {
		check(os.Chtimes(touch(filepath.Join(dir, name)), time.Time{}, time.Unix(1e9, 0)))
	}
	expectUnchanged(t, dir, func() { collect(t, openStore(t, dir), CollectOptions{}, 0, 0) })

	store := newStore(t)
	g, a, d := diamond(sum{})
	tr := run(t, g, store, 1)
	files := []string{touch(tr.Entry(a).Path("mine")), touch(tr.Entry(d).Path("numbers") + ".csv")}
	if c := collect(t, store, CollectOptions{}, 2, 0); len(c.Untouched) != 2 || !mayExist(files[0]) || !mayExist(files[1]) {
		t.Errorf("files in an entry's folder were not left alone: %v", c.Untouched)
	}
}

func TestANewerEntryIsLeftAlone(t *testing.T) {
	store := newStore(t)
	g, _, d := diamond(sum{})
	dir := store.entryDir(run(t, g, store, 1).Entry(d).Key())
	body := []byte(` "format": 2,` + "\n" + ` "tables": "are different now"}`)
	check(os.WriteFile(filepath.Join(dir, recordFile), append(sealLine(body), body...), 0o666))
	expectUnchanged(t, dir, func() {
		expectError(t, run(t, g, store, 1).expect(t, Failed, "d").Err(), "newer cache format (2; this build reads 1): upgrade")
		if c := collect(t, store, CollectOptions{}, 3, 0); len(c.Untouched) != 1 || !errors.Is(c.Untouched[0].Err, ErrNewerFormat) {
			t.Errorf("left alone: %v", c.Untouched)
		}
	})
}
