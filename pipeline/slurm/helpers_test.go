//go:build unix

package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rtolab/rtolab/pipeline"
)

// TestMain also plays Slurm's commands, a worker and a submitter.
func TestMain(m *testing.M) {
	switch role := append(os.Args, "")[1]; {
	case slices.Contains([]string{"sbatch", "squeue", "scancel"}, filepath.Base(os.Args[0])):
		mockCommand()
	case role == "worker": // BUILD ARGS...
		err := Work(context.Background(), os.Args[3:], os.Args[2], "node", func(kind string) (pipeline.Task, bool) { return new(term), kind == "term" })
		if err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
	case role == "submitter": // STORE SIGNALS
		g, _ := sweep(3, gatedFrom(1, os.Args[3]))
		must(pipeline.Run(context.Background(), g, must(pipeline.Open(os.Args[2])), pipeline.Options{Build: "1", Executor: New(testOptions())}))
	default:
		os.Exit(m.Run())
	}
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

// A term writes Value plus its inputs. The fields outside the key stage faults.
type term struct {
	Value float64 `json:"value"`
	Limit float64 `json:"limit"`
	Gate  string  `json:"gate" key:"-"`  // it leaves a file Gate.began, and waits for Gate.open
	Fault string  `json:"fault" key:"-"` // "error" or "crash"
}

type number struct{ X float64 }

func (term) Kind() string { return "term" }

func (t term) Run(_ context.Context, w *pipeline.Work) error {
	if t.Gate != "" {
		check(os.WriteFile(t.Gate+".began", nil, 0o666))
		await(t.Gate+".open", func() bool { return exists(t.Gate + ".open") })
	}
	switch t.Fault {
	case "error":
		return errors.New("the solver diverged")
	case "crash":
		fmt.Println("out of memory")
		os.Exit(137)
	}
	for _, input := range w.Inputs("term") {
		rows, err := pipeline.Read[number](input, "sum")
		if err != nil {
			return err
		}
		t.Value += rows[0].X
	}
	return pipeline.Write(w, "sum", []number{{min(t.Value, t.Limit)}})
}

// sweep returns mesh → root → n remote batches of a second each → total.
func sweep(n int, edit func(i int, t *term)) (*pipeline.Graph, *pipeline.Stage) {
	g := pipeline.NewGraph()
	add := func(s pipeline.Stage, inputs ...pipeline.Input) pipeline.Input {
		s.Inputs = inputs
		return pipeline.Input{Role: "term", Stage: g.Add(s)}
	}
	plain := term{Value: 0.1, Limit: math.Inf(1)}
	root := add(pipeline.Stage{Name: "root", Task: plain}, add(pipeline.Stage{Name: "mesh", Task: plain}))
	batches := make([]pipeline.Input, n)
	for i := range batches {
		t := term{Value: float64(i), Limit: math.Inf(1)}
		if edit != nil {
			edit(i, &t)
		}
		batches[i] = add(pipeline.Stage{Name: fmt.Sprint("batch/", i), Task: t, Remote: true, Cost: time.Second}, root)
	}
	return g, add(pipeline.Stage{Name: "total", Task: term{Value: -1, Limit: math.Inf(1)}}, batches...).Stage
}

func gatedFrom(first int, gate string) func(int, *term) {
	return func(i int, t *term) {
		if i >= first {
			t.Gate = gate
		}
	}
}

func testOptions() Options {
	return Options{Command: []string{must(os.Executable()), "worker", "1"}, JobDuration: time.Second, Retries: 1, Poll: 10 * time.Millisecond}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func await(what string, condition func() bool) {
	for start := time.Now(); !condition(); time.Sleep(2 * time.Millisecond) {
		if time.Since(start) > time.Minute {
			panic("timed out waiting for " + what)
		}
	}
}

// A fixture is a cluster, a store with an awkward path, and a run on them.
type fixture struct {
	*testing.T
	*cluster
	Options
	store *pipeline.Store
	gate  string

	cancel   context.CancelFunc
	running  sync.WaitGroup
	outcome  *pipeline.Outcome
	err      error
	messages string // guarded by cluster.mu
}

func newFixture(t *testing.T) *fixture {
	dir := t.TempDir()
	store := must(pipeline.Open(filepath.Join(dir, `it's a "cache" $(false) \%j`)))
	t.Cleanup(func() { check(store.Close()) })
	return &fixture{T: t, cluster: newCluster(t), Options: testOptions(), store: store, gate: filepath.Join(dir, "gate")}
}

func (f *fixture) begin(g *pipeline.Graph) {
	ctx, cancel := context.WithTimeout(f.Context(), time.Minute)
	f.cancel = cancel
	f.running.Go(func() {
		defer cancel()
		f.outcome, f.err = pipeline.Run(ctx, g, f.store, pipeline.Options{Build: "1", CPU: "login", Executor: New(f.Options), Observer: func(e pipeline.Event) {
			if e.Message != "" {
				f.with(func() { f.messages += e.Message + "\n" })
			}
		}})
	})
}

func (f *fixture) awaitGate() { await("a task", func() bool { return exists(f.gate + ".began") }) }
func (f *fixture) openGate()  { check(os.WriteFile(f.gate+".open", nil, 0o666)) }

func (f *fixture) awaitMessage(text string) {
	await(text, func() (said bool) {
		f.with(func() { said = strings.Contains(f.messages, text) })
		return said
	})
}

// awaitCalls returns after n more calls of a command.
func (f *fixture) awaitCalls(name string, n int) {
	n += f.called(name)
	await(name, func() bool { return f.called(name) >= n })
}

func (f *fixture) called(name string) (n int) {
	f.with(func() { n = len(f.calls[name]) })
	return n
}

// expectSuccess waits for the run, and compares it with a local run of sweep(n).
func (f *fixture) expectSuccess(total *pipeline.Stage, submissions int) {
	f.Helper()
	f.running.Wait()
	if err := cmp.Or(f.err, f.outcome.Err()); err != nil {
		f.Fatalf("%v\n%s", err, f.messages)
	}
	g, want := sweep(len(total.Inputs), nil)
	store := must(pipeline.Open(f.TempDir()))
	local := must(pipeline.Run(f.Context(), g, store, pipeline.Options{})).Entry(want)
	check(store.Close())
	if got := f.outcome.Entry(total); got.Key() != local.Key() || got.Content() != local.Content() {
		f.Error("the result differs from the local run's")
	}
	if submissions >= 0 && f.called("sbatch") != submissions {
		f.Errorf("sbatch was called %d times, want %d\n%s", f.called("sbatch"), submissions, f.messages)
	}
	if left := must(filepath.Glob(filepath.Join(f.store.Dir(), arraysDir, "*", manifestFile))); len(left) > 0 {
		f.Errorf("left behind: %v", left)
	}
}

// expectFailure waits for the run, and looks for texts in its errors.
func (f *fixture) expectFailure(texts ...string) {
	f.Helper()
	f.running.Wait()
	err := cmp.Or(f.err, f.outcome.Err())
	for _, text := range texts {
		if err == nil || !strings.Contains(err.Error(), text) {
			f.Errorf("got error %v, want one with %q", err, text)
		}
	}
}

func (f *fixture) expectMessage(text string) {
	f.Helper()
	if !strings.Contains(f.messages, text) {
		f.Errorf("no %q in the messages:\n%s", text, f.messages)
	}
}
