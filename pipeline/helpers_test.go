package pipeline

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// A sum writes Value plus the sum of all that its inputs hold, in each of two chunks.
type sum struct {
	Value float64 `json:"value"`
	Salt  string  `json:"salt"` // changes the key and not the content
	Data  string  `json:"data" key:"input"`
	Path  string  `json:"path" key:"-"`
	Size  int     `json:"size"` // of the padding in each chunk

	Before func(context.Context, *Work) error `json:"-"`
}

type number struct {
	X       float64   `arrow:"x"`
	Padding []float64 `arrow:"padding"`
}

func (sum) Kind() string { return "sum" }

func (s sum) Run(ctx context.Context, w *Work) error {
	if s.Before != nil {
		if err := s.Before(ctx, w); err != nil {
			return err
		}
	}
	total := number{s.Value, make([]float64, s.Size)}
	for _, input := range w.Inputs("term") {
		rows, err := Read[number](input, "numbers")
		if err != nil {
			return fmt.Errorf("reading a term: %s", err.Error()) // as careless tasks do, without wrapping
		}
		total.X += (rows[0].X + rows[1].X) / 2
	}
	for range 2 {
		if err := Write(w, "numbers", []number{total}); err != nil {
			return err
		}
	}
	return nil
}

func add(g *Graph, name string, task sum, terms ...*Stage) *Stage {
	s := Stage{Name: name, Task: task}
	for _, term := range terms {
		s.Inputs = append(s.Inputs, Input{"term", term})
	}
	return g.Add(s)
}

// diamond returns a → b, c → d. The value of d is 2a + 110.
func diamond(a sum) (g *Graph, first, last *Stage) {
	g = NewGraph()
	first = add(g, "a", a)
	return g, first, add(g, "d", sum{}, add(g, "b", sum{Value: 10}, first), add(g, "c", sum{Value: 100}, first))
}

// fan returns a root, n stages on it, and their sum, which is n(n+1)/2.
func fan(n int, middle sum) (*Graph, *Stage) {
	g := NewGraph()
	root, terms := add(g, "fan/root", sum{Value: 1}), make([]*Stage, n)
	for i := range terms {
		middle.Value = float64(i)
		terms[i] = add(g, fmt.Sprint("fan/", i), middle, root)
	}
	return g, add(g, "fan/total", sum{}, terms...)
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

// check is for steps of a test's set-up, whose stack is the best account of a failure.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

func openStore(t testing.TB, dir string) *Store {
	store := must(Open(dir))
	t.Cleanup(func() { check(store.Close()) })
	return store
}

// newStore returns a store that does not wait for the disk.
func newStore(t testing.TB) *Store {
	store := openStore(t, filepath.Join(t.TempDir(), "cache"))
	store.create = func(path string) (writableFile, error) {
		file, err := createFile(path)
		return unsynced{file}, err
	}
	store.filesystemSync = func(string) func() error { return func() error { return nil } }
	return store
}

type unsynced struct{ writableFile }

func (unsynced) Sync() error { return nil }

// A trial is a finished run and what its observer saw.
type trial struct {
	*Outcome
	started  []string
	warnings []string
	progress Progress
}

func run(t testing.TB, g *Graph, store *Store, jobs int) *trial {
	t.Helper()
	var tr trial
	var err error
	tr.Outcome, err = Run(t.Context(), g, store, Options{Jobs: jobs, Build: "test", CPU: "abacus", Observer: func(e Event) {
		switch tr.progress = e.Total; e.Kind {
		case Started:
			tr.started = append(tr.started, e.Stage.Name)
		case Warning:
			tr.warnings = append(tr.warnings, e.Message)
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	if p := tr.progress; p.Done != len(g.stages) || p.DoneCost != p.Cost {
		t.Errorf("progress ended at %+v", p)
	}
	return &tr
}

// expect compares the names of the stages that have a status.
func (tr *trial) expect(t testing.TB, status Status, want string) *trial {
	t.Helper()
	var names []string
	for _, s := range tr.graph.Stages() {
		if tr.Result(s).Status == status {
			names = append(names, s.Name)
		}
	}
	if got := strings.Join(names, " "); got != want {
		t.Errorf("%v: got %q, want %q (failures: %v)", status, got, want, tr.Err())
	}
	return tr
}

func (tr *trial) expectValue(t testing.TB, s *Stage, want float64) *trial {
	t.Helper()
	if rows, err := ReadChunk[number](tr.Entry(s), "numbers", 1); err != nil || rows[0].X != want {
		t.Fatalf("%s holds %v, %v; want %v (failures: %v)", s.Name, rows, err, want, tr.Err())
	}
	return tr
}

func expectError(t testing.TB, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}

func expectSound(t testing.TB, store *Store) {
	t.Helper()
	for _, l := range must(store.Verify(t.Context())) {
		if l.Err != nil {
			t.Error(l.Err)
		}
	}
}

// flip changes one bit of a file in place. Silent rot leaves the time as it was.
func flip(path string, at int64, silently bool) {
	info, data := must(os.Stat(path)), must(os.ReadFile(path))
	data[at] ^= 2
	check(os.WriteFile(path, data, 0o666))
	if silently {
		check(os.Chtimes(path, time.Time{}, info.ModTime()))
	}
}

// rot silently damages the last chunk of an entry.
func rot(e *Entry) {
	data := must(os.ReadFile(e.Path("numbers")))
	flip(e.Path("numbers"), int64(strings.LastIndex(string(data), "\xff\xff\xff\xff\x00\x00\x00\x00")-1), true)
}

// snapshot lists the files under dir with their sizes and times.
func snapshot(dir string) (files []string) {
	check(filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			info := must(d.Info())
			files = append(files, fmt.Sprint(path, info.Size(), info.ModTime()))
		}
		return ignoreMissing(err)
	}))
	return files
}

func expectUnchanged(t testing.TB, dir string, action func()) {
	t.Helper()
	before := snapshot(dir)
	action()
	if after := snapshot(dir); !slices.Equal(before, after) {
		t.Errorf("the files changed from\n%s\nto\n%s", strings.Join(before, "\n"), strings.Join(after, "\n"))
	}
}

// meeting returns a hook that holds each of n tasks until all have begun.
func meeting(n int) func(context.Context, *Work) error {
	var arrived sync.WaitGroup
	arrived.Add(n)
	return func(context.Context, *Work) error {
		arrived.Done()
		arrived.Wait()
		return nil
	}
}
