package graph

import (
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/figure"
)

const figureSeconds = 0.2

func (e *Experiment) figure(f experiment.Figure) node {
	task := &figure.Task{Spec: f.Spec, Points: labels(f.Points)}
	n := node{"figure/" + f.Name, task, nil, e.results(f.Points, f.Timed()), figureSeconds}
	kind, _ := figure.Find(f.Kind)
	for i, settings := range f.Points {
		p := e.Stages[settings.Label.Index]
		if p.Subspace {
			task.Thresholds = append(task.Thresholds, p.Sampler.Plan.SVD.Threshold)
		}
		if kind.Extra == figure.WithSolution && i == 0 {
			solution := &figure.Solution{ModelRef: p.Data.Synthetic.ModelRef, Times: f.Times}
			n.inputs = append(n.inputs, as("extra", p.add(node{"solution", solution, p.modelCode, as("data", p.DataStage), 10 * p.Cost.Seconds}))...)
		}
		if kind.Extra == figure.WithDensities {
			densities := &figure.Densities{Spec: p.Problem, SVD: p.Sampler.Plan.SVD, Seed: p.Seed}
			n.inputs = append(n.inputs, as("extra", p.add(node{"densities", densities, p.modelCode, p.linearized(), figureSeconds}))...)
		}
	}
	return n
}
