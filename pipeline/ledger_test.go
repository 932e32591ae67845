package pipeline

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"testing"
)

func TestLedger(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	g, _ := fan(ledgerStages, sum{Before: func(_ context.Context, w *Work) error {
		w.Measure("solve", 0.1)
		w.Measure("sum", 1e-9)
		return nil
	}})
	first, path := run(t, g, store, 2), store.ledgerPath("fan")
	expectCopies := func(want int) {
		t.Helper()
		copies := 0
		for _, step := range must(Plan(g, store)) {
			if e := step.Entry; e != nil && e.copied {
				copies++
				if read := must(store.Entry(e.Key())); !reflect.DeepEqual(e.record, read.record) || e.content != read.content {
					t.Fatalf("the copy of\n%+v is\n%+v", read.record, e.record)
				}
			}
		}
		if copies != want {
			t.Errorf("%d records came from the ledger, want %d", copies, want)
		}
	}
	expectCopies(len(g.stages))

	// It hides no damage that a look-up would find, and none that Verify has found.
	record := func(i int) string { return recordPath(store.entryDir(first.Entry(g.stages[i]).Key())) }
	flip(first.Entry(g.stages[1]).Path("numbers"), 100, false)
	flip(record(2), 100, false)
	check(os.Remove(record(3)))
	check(os.RemoveAll(filepath.Dir(record(4))))
	flip(record(5), 100, true)
	if _, err := store.open(first.Entry(g.stages[5]).Key(), distrust); !errors.Is(err, ErrDamaged) {
		t.Errorf("a rotten record gave %v", err)
	}
	expectUnchanged(t, path, func() { run(t, g, store, 2).expect(t, Ran, "fan/0 fan/1 fan/2 fan/3 fan/4") })
	expectCopies(len(g.stages) - 5)

	flip(path, 1000, true)
	expectCopies(0)
	run(t, g, store, 2).expect(t, Ran, "")
	expectCopies(len(g.stages))

	mine := touch(filepath.Join(filepath.Dir(path), "accounts.v1"))
	if collect(t, store, CollectOptions{Keep: first.Keys(g.stages[1:ledgerStages]...)}, 2, ledgerStages); mayExist(path) || !mayExist(mine) {
		t.Error("collection did not remove the ledger alone")
	}
}

func TestATruncatedCopyIsRefused(t *testing.T) {
	g, a, _ := diamond(sum{})
	whole := appendRecord(nil, &run(t, g, newStore(t), 1).Entry(a).record)
	for n := range len(whole) + 1 {
		f := fields{rest: whole[:n]}
		if f.record(Key{}); f.short != (n < len(whole)) {
			t.Fatalf("%d bytes of %d: short is %v", n, len(whole), f.short)
		}
	}
}
