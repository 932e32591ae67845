package stored_test

import (
	"context"
	"errors"
	"os"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// A task is a function as a stage.
type task struct {
	Do func(*pipeline.Work) error `json:"-"`
}

func (task) Kind() string                                    { return "test" }
func (t task) Run(_ context.Context, w *pipeline.Work) error { return t.Do(w) }

func store(t *testing.T, write func(*pipeline.Work) error) *pipeline.Entry {
	cache, g := samplertest.Must(pipeline.Open(t.TempDir()))(t), pipeline.NewGraph()
	stage := g.Add(pipeline.Stage{Name: "test", Task: task{write}})
	outcome := samplertest.Must(pipeline.Run(t.Context(), g, cache, pipeline.Options{}))(t)
	if err := errors.Join(outcome.Err(), cache.Close()); err != nil {
		t.Fatal(err)
	}
	return outcome.Entry(stage)
}

func TestDataComeBackWithTheirLabels(t *testing.T) {
	data := stored.Data{Y: []float64{1, 2}, Sigma: []float64{3, 4}, Inputs: model.Columns{
		{Name: "y", Values: []float64{5, 6}}, {Name: "arm", Values: []float64{1, 0}, Labels: []string{"a,\n", `"b"`}},
	}}
	if got := samplertest.Must(stored.ReadData(store(t, data.Write)))(t); !reflect.DeepEqual(got, data) {
		t.Errorf("got %+v, want %+v", got, data)
	}
}

func TestDrawsComeBackWholeFromTheirStrips(t *testing.T) {
	const n = 150
	draws := floats.Span(make([]float64, 3*n), 0, 1)
	e := store(t, func(w *pipeline.Work) error {
		return stored.WriteBatch(w, stored.Header{First: 7, Count: 3}, draws, nil)
	})
	if got := slices.Concat(samplertest.Must(stored.ReadDraws(e))(t)...); !slices.Equal(got, draws) || stored.Draws.Chunks(e) != 5 {
		t.Errorf("%d strips give %v", stored.Draws.Chunks(e), got)
	}
}

// A column that was added without the tag "optional" fails here.
func TestEveryTableOfFormat1OpensWithTodaysColumns(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../../testdata/format1/cache")); err != nil {
		t.Fatal(err)
	}
	var rows [7]int
	for _, listing := range samplertest.Must(samplertest.Must(pipeline.Open(dir))(t).List(t.Context()))(t) {
		e := listing.Entry
		rows[0] += len(samplertest.Must(stored.Modes.Read(e))(t))
		rows[1] += len(samplertest.Must(stored.Triplets.Read(e))(t))
		rows[2] += len(samplertest.Must(stored.Proposals.Read(e))(t))
		rows[3] += len(samplertest.Must(stored.Headers.Read(e))(t))
		rows[4] += len(samplertest.Must(stored.Steps.Read(e))(t))
		rows[5] += len(samplertest.Must(stored.Totals.Read(e))(t))
		rows[6] += len(samplertest.Must(stored.ReadLayout(e))(t).Names)
	}
	if slices.Contains(rows[:], 0) {
		t.Errorf("a table was not found: the numbers of rows are %v", rows)
	}
}
