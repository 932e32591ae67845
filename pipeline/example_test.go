package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/rtolab/rtolab/pipeline"
)

type value struct {
	X float64 `arrow:"x"`
}

// grid writes N points with spacing H.
type grid struct {
	N int     `json:"n"`
	H float64 `json:"h"`
}

func (grid) Kind() string { return "grid" }

func (g grid) Run(_ context.Context, w *pipeline.Work) error {
	points := make([]value, g.N)
	for i := range points {
		points[i].X = float64(i) * g.H
	}
	return pipeline.Write(w, "points", points)
}

// total adds up the points of a grid.
type total struct{}

func (total) Kind() string { return "total" }

func (total) Run(_ context.Context, w *pipeline.Work) error {
	points, err := pipeline.Read[value](w.Input("grid"), "points")
	if err != nil {
		return err
	}
	var sum value
	for _, p := range points {
		sum.X += p.X
	}
	return pipeline.Write(w, "sum", []value{sum})
}

func Example() {
	must := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	dir, err := os.MkdirTemp("", "cache")
	must(err)
	defer func() { must(os.RemoveAll(dir)) }()
	store, err := pipeline.Open(dir)
	must(err)
	defer func() { must(store.Close()) }()

	experiment := func(h float64) (*pipeline.Graph, *pipeline.Stage) {
		g := pipeline.NewGraph()
		points := g.Add(pipeline.Stage{Name: "demo/grid", Task: grid{N: 5, H: h}})
		return g, g.Add(pipeline.Stage{Name: "demo/total", Task: total{}, Inputs: []pipeline.Input{{Role: "grid", Stage: points}}})
	}

	g, last := experiment(0.25)
	outcome, err := pipeline.Run(context.Background(), g, store, pipeline.Options{})
	must(err)
	must(outcome.Err())
	sum, err := pipeline.Read[value](outcome.Entry(last), "sum")
	must(err)
	fmt.Println(sum[0].X)

	g, _ = experiment(0.5)
	steps, err := pipeline.Plan(g, store)
	must(err)
	for _, step := range steps {
		fmt.Println(step.Stage.Name, step.Action, step.Reasons)
	}
	// Output:
	// 2.5
	// demo/grid would run [h: 0.25 → 0.5]
	// demo/total waits on upstream []
}
