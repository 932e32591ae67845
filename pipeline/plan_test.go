package pipeline

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func expectPlan(t *testing.T, g *Graph, store *Store, want ...string) {
	t.Helper()
	var got []string
	expectUnchanged(t, store.dir, func() {
		for _, step := range must(Plan(g, store)) {
			got = append(got, fmt.Sprintf("%s %v: %s", step.Stage.Name, step.Action, strings.Join(step.Reasons, "; ")))
		}
	})
	if got, want := strings.Join(got, "\n"), strings.Join(want, "\n"); got != want {
		t.Errorf("planned\n%s\nwant\n%s", got, want)
	}
}

func TestPlanSaysWhatChanged(t *testing.T) {
	store := newStore(t)
	graph := func(a, b sum, code ...Code) *Graph {
		g := NewGraph()
		add(g, "b", b, g.Add(Stage{Name: "a", Task: a, Code: code}))
		return g
	}
	rto := Code{"rto", "1"}
	g := graph(sum{Value: 1e-5}, sum{}, rto)
	expectPlan(t, g, store, "a would run: new", "b waits on upstream: new")
	if mayExist(store.dir) {
		t.Error("planning created the cache")
	}
	run(t, g, store, 1)
	expectPlan(t, g, store, "a cached: ", "b cached: ")
	expectPlan(t, graph(sum{Value: 0.001, Data: "edited"}, sum{}, rto), store,
		"a would run: input file changed: data; value: 1e-05 → 0.001", "b waits on upstream: ")
	expectPlan(t, graph(sum{Value: 1e-5}, sum{Size: 2}, Code{"rto", "2"}, Code{"vec", "1"}), store,
		"a would run: code changed: rto; code added: vec", "b waits on upstream: size: 0 → 2")

	// Another experiment makes the new input; and a cache hit counts as the last run.
	other := NewGraph()
	other.Add(Stage{Name: "other/a", Task: sum{Value: 2}, Code: []Code{rto}})
	run(t, other, store, 1)
	expectPlan(t, graph(sum{Value: 2}, sum{}, rto), store, "a cached: ", "b would run: upstream changed: term")
	run(t, graph(sum{Value: 2}, sum{}, rto), store, 1)
	expectPlan(t, graph(sum{Value: 3}, sum{}, rto), store, "a would run: value: 2 → 3", "b waits on upstream: ")

	must(store.Collect(t.Context(), CollectOptions{}))
	gone := "its last entry is no longer in the cache"
	expectPlan(t, g, store, "a would run: "+gone, "b waits on upstream: "+gone)
}

func TestAMergedStageIsRememberedUnderEachName(t *testing.T) {
	store, both, second := newStore(t), NewGraph(), NewGraph()
	add(both, "one/mesh", sum{})
	add(both, "two/mesh", sum{})
	run(t, both, store, 1)
	add(second, "two/mesh", sum{Size: 1})
	expectPlan(t, second, store, "two/mesh would run: size: 0 → 1")

	for _, page := range must(filepath.Glob(filepath.Join(store.dir, historyDir, "*"))) {
		touch(page)
	}
	expectPlan(t, second, store, "two/mesh would run: new")
}

func TestALongValueIsShownWhereItDiffers(t *testing.T) {
	zeros := strings.Repeat("0, ", 100)
	got := change("set mean", "["+zeros+"1]", "["+zeros+"2, "+zeros+"0]")
	if want := "mean: …0, 0, 0, 0, 1] → …0, 0, 0, 0, 2, " + zeros[:33] + "…"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestDotKeepsNamesAsText(t *testing.T) {
	g := NewGraph()
	add(g, "b", sum{}, add(g, `say "\N"`, sum{}))
	var dot strings.Builder
	check(WriteDot(&dot, must(Plan(g, newStore(t)))))
	for _, want := range []string{`s0 [label="say \"\\N\"\nwould run"`, "s0 -> s1"} {
		if !strings.Contains(dot.String(), want) {
			t.Errorf("no %s in\n%s", want, &dot)
		}
	}
}

// The cache in testdata was written by format 1, and must never be written again.
func TestAVersion1CacheStillServes(t *testing.T) {
	dir := t.TempDir()
	check(os.CopyFS(dir, os.DirFS("testdata/v1")))
	store := openStore(t, filepath.Join(dir, "cache"))
	graph := func(value float64) (*Graph, *Stage) {
		g := NewGraph()
		a := g.Add(Stage{Name: "golden/a", Task: sum{Value: value, Size: 3, Data: "d1"}, Code: []Code{{"sum", "c1"}}})
		return g, add(g, "golden/b", sum{Value: 1}, a, a)
	}
	g, _ := graph(0.25)
	expectPlan(t, g, store, "golden/a would run: value: 0.5 → 0.25", "golden/b waits on upstream: ")
	collect(t, store, CollectOptions{}, 0, 2)
	g, b := graph(0.5)
	if e := run(t, g, store, 1).expect(t, Ran, "").expectValue(t, b, 2).Entry(b); e.CPU() != "abacus" || e.Chunks("numbers") != 2 || e.Chunks("absent") != 0 {
		t.Errorf("record %+v", e.record)
	}
}
