package pipeline

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rtolab/rtolab/internal/numeric/cputime"
)

func TestOnlyWhatChangedRunsAgain(t *testing.T) {
	store := newStore(t)
	for _, c := range []struct {
		why string
		a   sum
		ran string
	}{
		{"cold", sum{Value: 1}, "a b c d"},
		{"warm", sum{Value: 1}, ""},
		{"a path", sum{Value: 1, Path: "moved"}, ""},
		{"equal content", sum{Value: 1, Salt: "x"}, "a"},
		{"an input file", sum{Value: 1, Data: "digest"}, "a"},
		{"a setting", sum{Value: 2}, "a b c d"},
		{"and back", sum{Value: 1}, ""},
	} {
		t.Run(c.why, func(t *testing.T) {
			g, _, d := diamond(c.a)
			run(t, g, store, 1+len(c.why)%3).expect(t, Ran, c.ran).expectValue(t, d, 2*c.a.Value+110)
		})
	}
}

func TestEditingCodeRerunsItsUsers(t *testing.T) {
	store := newStore(t)
	graph := func(plot string, solver ...Code) *Graph {
		g := NewGraph()
		draws := g.Add(Stage{Name: "draws", Task: sum{}, Code: solver})
		g.Add(Stage{Name: "plot", Task: sum{}, Code: []Code{{"plot", plot}}, Inputs: []Input{{"term", draws}}})
		return g
	}
	run(t, graph("1", Code{"rto", "1"}, Code{"vec", "1"}), store, 1).expect(t, Ran, "draws plot")
	run(t, graph("2", Code{"vec", "1"}, Code{"rto", "1"}), store, 1).expect(t, Ran, "plot")
	run(t, graph("2", Code{"rto", "1"}, Code{"vec", "2"}), store, 1).expect(t, Ran, "draws")
}

func TestMoreBatchesReuseTheFinishedOnes(t *testing.T) {
	store := newStore(t)
	g, _ := fan(3, sum{})
	run(t, g, store, 2)
	g, total := fan(5, sum{})
	run(t, g, store, 2).expect(t, Ran, "fan/3 fan/4 fan/total").expectValue(t, total, 15)
}

func TestKeyHashesTheStoredDescription(t *testing.T) {
	g, _, d := diamond(sum{})
	e := run(t, g, newStore(t), 1).Entry(d)
	description := strings.Join(must(e.Description()), "\n") + "\n"
	if sha256.Sum256([]byte(description)) != e.Key() || !strings.Contains(description, "\ninput term[1] = ") {
		t.Errorf("key %v, description\n%s", e.Key(), description)
	}
}

func TestRolesAndTheirOrderAreInTheKey(t *testing.T) {
	g := NewGraph()
	a, b := add(g, "a", sum{Value: 1}), add(g, "b", sum{Value: 2})
	var second *Entry
	ab := add(g, "ab", sum{Before: func(_ context.Context, w *Work) error {
		if second = w.Inputs("term")[1]; w.Input("absent") != nil || w.Input("term").Name() != "a" {
			return errors.New("wrong input")
		}
		return nil
	}}, a, b)
	add(g, "ba", sum{}, b, a)
	g.Add(Stage{Name: "other", Task: sum{}, Inputs: []Input{{"term", a}, {"other", b}}})
	tr := run(t, g, newStore(t), 1).expect(t, Ran, "a b ab ba other").expectValue(t, ab, 3)
	if second != tr.Entry(b) {
		t.Error("the inputs were reordered")
	}
}

func TestEqualStagesRunOnce(t *testing.T) {
	var runs atomic.Int32
	counted := sum{Before: func(context.Context, *Work) error { runs.Add(1); return nil }}
	g := NewGraph()
	a := add(g, "one/a", sum{Value: 1})
	if add(g, "two/a", sum{Value: 1, Path: "elsewhere"}) != a {
		t.Error("an equal stage was added twice")
	}
	// These become equal only once their inputs have turned out alike.
	var twins []*Stage
	for i := range 6 {
		twins = append(twins, add(g, fmt.Sprint("twin", i), counted, add(g, fmt.Sprint("a", i), sum{Value: 1, Salt: fmt.Sprint(i)})))
	}
	tr := run(t, g, newStore(t), 4)
	for _, twin := range twins {
		tr.expectValue(t, twin, 1)
	}
	if runs.Load() != 1 || tr.Count(Cached) != 5 {
		t.Errorf("%d runs, %d cached", runs.Load(), tr.Count(Cached))
	}
}

func TestAFailureStopsOnlyItsDependents(t *testing.T) {
	for message, fault := range map[string]func(context.Context, *Work) error{
		"no convergence":           func(context.Context, *Work) error { return errors.New("no convergence") },
		"context canceled":         func(context.Context, *Work) error { return context.Canceled },
		"panic: singular":          func(context.Context, *Work) error { panic("singular") },
		"exited without returning": func(context.Context, *Work) error { runtime.Goexit(); return nil },
		"a table's name":           func(_ context.Context, w *Work) error { _ = Write(w, "../x", []number{}); return nil },
		"no entry to read":         func(_ context.Context, w *Work) error { _, err := Read[number](w.Input("?"), "t"); return err },
		`no table "t"`:             func(_ context.Context, w *Work) error { _, err := Read[number](w.Input("term"), "t"); return err },
		"none numbered 2": func(_ context.Context, w *Work) error {
			_, err := ReadChunk[number](w.Input("term"), "numbers", 2)
			return err
		},
	} {
		g, a, _ := diamond(sum{})
		add(g, "far", sum{}, add(g, "near", sum{}, add(g, "bad", sum{Salt: "bad", Before: fault}, a), a))
		store := newStore(t)
		tr := run(t, g, store, 2).expect(t, Ran, "a b c d").expect(t, Failed, "bad").expect(t, Skipped, "near far")
		expectError(t, tr.Err(), message)
		if left := snapshot(store.dir + "/" + tempDir); len(left) > 0 || len(must(store.keys())) != 4 {
			t.Errorf("%s: the failure left something behind: %v", message, left)
		}
	}
}

type undescribable struct {
	sum
	Callback func()
}

func TestAMalformedStageFails(t *testing.T) {
	g := NewGraph()
	_, foreign, _ := diamond(sum{})
	add(g, "fine", sum{})
	add(g, "foreign", sum{}, foreign)
	add(g, "after", sum{}, g.Add(Stage{Name: "func", Task: undescribable{}}))
	g.Add(Stage{Name: "empty"})
	store := newStore(t)
	tr := run(t, g, store, 1).expect(t, Failed, "foreign func empty").expect(t, Skipped, "after")
	expectError(t, tr.Err(), "func: setting Callback")
	_, err := Plan(g, store)
	expectError(t, err, "not a stage of this graph")
}

func TestTheWorkerBudgetIsUsedAndKept(t *testing.T) {
	var now, entered atomic.Int32
	meet := meeting(3)
	g, total := fan(30, sum{Before: func(ctx context.Context, w *Work) error {
		defer now.Add(-1)
		if now.Add(1) > 3 {
			return errors.New("over budget")
		}
		time.Sleep(time.Millisecond)
		if entered.Add(1) <= 3 {
			return meet(ctx, w)
		}
		return nil
	}})
	run(t, g, newStore(t), 3).expectValue(t, total, 465)
}

// sweep adds points of three batches and a summary, all batches first.
func sweep(g *Graph, points int) {
	batches := make([][]Input, points)
	for i := range 3 * points {
		s := g.Add(Stage{Name: fmt.Sprint("batch", i%points), Task: sum{Value: float64(i)}, Cost: time.Second})
		batches[i%points] = append(batches[i%points], Input{"term", s})
	}
	for p, inputs := range batches {
		g.Add(Stage{Name: fmt.Sprint("summary", p), Task: sum{}, Inputs: inputs, Cost: time.Second})
	}
}

// simulate plays a schedule with stages of equal length, and returns the names in each round.
func simulate(g *Graph, workers int) (rounds [][]string) {
	r := newRunner(g, nil, Options{Jobs: workers})
	for ready := g.Stages(); r.total.Done < r.total.Stages; {
		for _, s := range ready {
			if r.isReady(s) {
				r.schedule.push(s.index)
			}
		}
		var round []string
		for ready = nil; len(round) < workers && r.schedule.size > 0; {
			s := g.stages[r.schedule.pop(r.total.Cost-r.total.DoneCost)]
			round, ready = append(round, s.Name), r.finish(s, Result{}, ready)
		}
		rounds = append(rounds, round)
	}
	return rounds
}

func TestTheScheduleIsDepthFirstButStartsLongChainsInTime(t *testing.T) {
	g := NewGraph()
	sweep(g, 25)
	if got, want := fmt.Sprint(simulate(g, 2)[:3]), "[[batch0 batch0] [batch0 batch1] [summary0 batch1]]"; got != want {
		t.Errorf("the sweep began %s, want %s", got, want)
	}
	var previous []Input
	for range 100 {
		previous = []Input{{"term", g.Add(Stage{Name: "chain", Task: sum{Salt: "chain"}, Inputs: previous, Cost: time.Second})}}
	}
	// The chain is half of the work, and was added last: depth first it would take 150 rounds.
	if rounds := simulate(g, 2); len(rounds) != 100 {
		t.Errorf("two workers took %d rounds for 200 stages", len(rounds))
	}
	if started := run(t, g, newStore(t), 2).started; started[0] != "chain" {
		t.Errorf("the run began with %v", started[:2])
	}
}

func TestCancellingKeepsFinishedWork(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	ctx, cancel := context.WithCancel(t.Context())
	meet, release := meeting(2), make(chan struct{})
	defer close(release)
	graph := func(quitter, deaf func(context.Context, *Work) error) *Graph {
		g, _, d := diamond(sum{})
		add(g, "last", sum{}, add(g, "quitter", sum{Value: 1, Before: quitter}, d), add(g, "deaf", sum{Value: 2, Before: deaf}, d))
		return g
	}
	outcome, err := Run(ctx, graph(func(ctx context.Context, w *Work) error {
		check(meet(ctx, w))
		cancel()
		return nil
	}, func(ctx context.Context, w *Work) error {
		check(meet(ctx, w))
		<-release
		return nil
	}), store, Options{Jobs: 2})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got error %v", err)
	}
	(&trial{Outcome: outcome}).expect(t, Ran, "a b c d").expect(t, Skipped, "quitter deaf last")
	run(t, graph(nil, nil), store, 2).expect(t, Ran, "quitter deaf last")
}

func TestTimingsAreThreadTimeAndOutsideTheHash(t *testing.T) {
	const work = 40 * time.Millisecond
	timed := func(seconds float64, busy time.Duration) *Entry {
		g, store := NewGraph(), newStore(t)
		s := add(g, "timed", sum{Before: func(_ context.Context, w *Work) error {
			time.Sleep(work)
			for start := cputime.Thread(); cputime.Thread()-start < busy; {
				runtime.Gosched()
			}
			for _, x := range []float64{seconds, math.NaN(), 1} {
				w.Measure("forward", x)
			}
			return nil
		}})
		return must(store.Entry(run(t, g, store, 1).Entry(s).Key()))
	}
	idle, busy := timed(1, 0), timed(2, work)
	if idle.CPUTime() >= work || busy.CPUTime() < work {
		t.Errorf("sleeping cost %v and working %v", idle.CPUTime(), busy.CPUTime())
	}
	if idle.Content() != busy.Content() || busy.Measurement("forward") != 3 || busy.CPU() != "abacus" || busy.Build() != "test" {
		t.Errorf("records %+v and %+v", idle.record, busy.record)
	}
}

func TestProgressIsCountedByGroup(t *testing.T) {
	store, g := newStore(t), NewGraph()
	g.Add(Stage{Name: "old", Task: sum{}, Group: "draws", Cost: 1})
	run(t, g, store, 1)
	g.Add(Stage{Name: "new", Task: sum{Value: 1}, Group: "draws", Cost: 2})
	g.Add(Stage{Name: "plot", Task: sum{Value: 2}, Group: "plots", Cost: 4})
	var seen []Progress
	must(Run(t.Context(), g, store, Options{Observer: func(e Event) {
		if e.Kind == Finished && e.Stage.Group == "draws" {
			seen = append(seen, e.Group)
		}
	}}))
	if want := []Progress{{2, 1, 3, 1, 0}, {2, 2, 3, 3, 2}}; !slices.Equal(seen, want) {
		t.Errorf("got %+v, want %+v", seen, want)
	}
}
