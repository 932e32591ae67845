package pipeline

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

// choosing returns a task that also writes an empty table.
func choosing(table string) sum {
	return sum{Salt: table, Before: func(_ context.Context, w *Work) error { return Write[number](w, table, nil) }}
}

// branches returns a total of left (1), right (10) and further (100), which is needed only after right.
func branches(choice sum) (g *Graph, total *Stage) {
	g = NewGraph()
	pilot := add(g, "pilot", choice)
	branch := func(name string, value float64, c Condition) *Stage {
		return g.Add(Stage{Name: name, Task: sum{Value: value}, If: c, Remote: true, Cost: time.Second})
	}
	left, right := branch("left", 1, Condition{pilot, "left"}), branch("right", 10, Condition{pilot, "right"})
	further := branch("further", 100, Condition{right, "numbers"})
	return g, g.Add(Stage{Name: "total", Task: sum{}, Remote: true, Timed: true, Inputs: []Input{{"term", left}, {"term", right}, {"term", further}}})
}

func expectSteps(t *testing.T, g *Graph, store *Store, want string) {
	t.Helper()
	var got []string
	for _, step := range must(Plan(g, store)) {
		got = append(got, fmt.Sprint(step.Stage.Name, " ", step.Action, step.Reasons))
	}
	if got := strings.ReplaceAll(strings.Join(got, ", "), " []", ""); got != want {
		t.Errorf("the plan is\n%s, want\n%s", got, want)
	}
}

func TestConditions(t *testing.T) {
	store := newStore(t)
	g, total := branches(choosing("left"))
	first := run(t, g, store, 2).expect(t, Ran, "pilot left total").expect(t, Omitted, "right further").expectValue(t, total, 1)
	if keys := first.Keys(total); len(keys) != 3 || keys[0] != first.Entry(g.stages[0]).Key() || len(must(store.keys())) != 3 {
		t.Errorf("the keys to keep are %v, want the three in the store", keys)
	}
	if first.progress.RanCost != time.Second {
		t.Errorf("progress ended at %+v", first.progress)
	}
	expectSteps(t, g, store, "pilot cached, left cached, right not needed, further not needed, total cached")
	var dot strings.Builder
	check(WriteDot(&dot, must(Plan(g, store))))
	if !strings.Contains(dot.String(), `s2 -> s3 [style=dashed, tooltip="if numbers"]`) {
		t.Error(dot.String())
	}

	// Neither the condition nor an omitted input is in a key.
	plain := NewGraph()
	plain.Add(Stage{Name: "total", Task: sum{}, Timed: true, Inputs: []Input{{"term", add(plain, "left", sum{Value: 1})}}})
	run(t, plain, store, 2).expect(t, Cached, "left total")

	g, total = branches(choosing("right"))
	expectSteps(t, g, store, `pilot would run [salt: "left" → "right"], left waits on upstream, `+
		"right waits on upstream [new], further waits on upstream [new], total waits on upstream")
	run(t, g, store, 2).expect(t, Omitted, "left").expectValue(t, total, 110)

	g, _ = branches(sum{Before: func(context.Context, *Work) error { return ErrMissing }})
	run(t, g, store, 2).expect(t, Failed, "pilot").expect(t, Skipped, "left right further total")
}

func TestBadConditions(t *testing.T) {
	g := NewGraph()
	a := add(g, "a", sum{})
	for want, c := range map[string]Condition{
		"does not name a stage": {Table: "numbers"}, "of this graph": {add(NewGraph(), "a", sum{}), "numbers"}, "no entry can have": {a, ""},
	} {
		s := g.Add(Stage{Task: sum{}, If: c})
		expectError(t, run(t, g, newStore(t), 1).Result(s).Err, want)
	}
	if g.Add(Stage{Task: sum{}, If: Condition{a, "x"}}) == g.Add(Stage{Task: sum{}, If: Condition{a, "y"}}) {
		t.Error("stages with different conditions were merged")
	}
}

// A repaired stage may choose otherwise, as on another kind of processor.
func TestRepairRevisesCondition(t *testing.T) {
	store, choice := newStore(t), choosing("left")
	g, _ := branches(choice)
	rot(run(t, g, store, 1).Entry(g.stages[0]))
	choice.Before = choosing("right").Before
	g, total := branches(choice)
	add(g, "reader", sum{Value: 7}, g.stages[0])
	run(t, g, store, 1).expect(t, Omitted, "left").expectValue(t, total, 110)
}

// A courier does jobs as a worker elsewhere would.
type courier struct{ sent []string }

func (c *courier) Serve(ctx context.Context, q *Queue) error {
	worker := Worker{Store: q.Store(), NewTask: func(string) (Task, bool) { return new(sum), true }}
	for {
		select {
		case <-ctx.Done():
			return nil
		case jobs := <-q.Jobs():
			for _, job := range jobs {
				c.sent = append(c.sent, job.Name())
				check(worker.Do(ctx, must(q.Encode(job))))
				q.Finish(job, must(q.Store().Entry(job.Key())), nil)
			}
		}
	}
}

func TestOmittedStagesDoNotTravel(t *testing.T) {
	g, total := branches(choosing("left"))
	var c courier
	tr := trial{Outcome: must(Run(t.Context(), g, newStore(t), Options{Executor: &c}))}
	if tr.expectValue(t, total, 1); !slices.Equal(c.sent, []string{"left", "total"}) {
		t.Errorf("sent %v", c.sent)
	}
}

func TestTimedStageFollowsTimes(t *testing.T) {
	store := newStore(t)
	graph := func(seconds float64) *Graph {
		g := NewGraph()
		a := add(g, "a", sum{Salt: fmt.Sprint(seconds), Before: func(_ context.Context, w *Work) error {
			w.Measure("solve", seconds)
			return nil
		}})
		add(g, "plain", sum{}, a)
		g.Add(Stage{Name: "timed", Task: sum{}, Inputs: []Input{{"term", a}}, Timed: true})
		return g
	}
	run(t, graph(1), store, 1).expect(t, Ran, "a plain timed")
	run(t, graph(1), store, 1).expect(t, Ran, "")
	alone := NewGraph()
	alone.Add(*graph(2).stages[0])
	run(t, alone, store, 1)
	expectSteps(t, graph(2), store, "a cached, plain cached, timed would run [upstream timings changed: term]")
	run(t, graph(2), store, 1).expect(t, Ran, "timed")
}

func TestTableGainsColumns(t *testing.T) {
	g := NewGraph()
	a := add(g, "a", sum{Value: 3})
	e := run(t, g, newStore(t), 1).Entry(a)
	type later struct {
		X     float64   `arrow:"x,nan"`
		Count int       `arrow:"count,optional"`
		List  []float64 `arrow:"list,optional"`
		Error float64   `arrow:"error,nan"`
	}
	rows := must(Read[later](e, "numbers"))
	if len(rows) != 2 || slices.ContainsFunc(rows, func(r later) bool { return r.X != 3 || r.Count != 0 || r.List != nil || !math.IsNaN(r.Error) }) {
		t.Errorf("read %+v", rows)
	}
	_, err := Read[struct{ Count int }](e, "numbers")
	expectError(t, err, `there is no column "Count"`)
	_, err = Read[struct {
		Count int `arrow:"count,nan"`
	}](e, "numbers")
	expectError(t, err, "cannot be NaN")
}
