package graph

import (
	"slices"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/figure"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

const figureSeconds = 0.2

func (e *Experiment) figure(f experiment.Figure) node {
	task := &figure.Task{Spec: f.Spec, Points: labels(f.Points)}
	n := node{"figure/" + f.Name, task, nil, e.results(f.Points, f.Timed()), figureSeconds}
	kind, _ := figure.Find(f.Kind)
	for i, settings := range f.Points {
		p := e.Stages[settings.Label.Index]
		if kind.MaxPoints > 0 {
			n.inputs = append(n.inputs, p.previewed(f.Parameters)...)
		}
		if f.Kind == "marginals" {
			task.Priors = append(task.Priors, p.Priors())
		}
		if kind.Extra == figure.WithPrediction {
			task.Columns = p.Columns()
			n.inputs = append(n.inputs, as("extra", p.addPrediction(task.Columns, f.X))...)
		}
		if p.Subspace && kind.MaxPoints > 0 {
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

// previewed returns what a figure reads of a point beside its summary.
func (p *Point) previewed(parameters []string) []pipeline.Input {
	preview := p.add(node{name: "preview", task: &summary.Preview{Parameters: parameters}, inputs: p.Summary.Inputs})
	return slices.Concat(as("preview", preview), as("data", p.DataStage), as("map", p.Mode))
}

// addPrediction returns nil unless the model is one of ours that takes its rows one by
// one, as a formula does. Another might depend on their order, or be slow.
func (p *Point) addPrediction(columns []string, x string) *pipeline.Stage {
	if _, symbolic := p.Model.(model.Symbolic); !symbolic || p.Problem.BlackBox || len(columns) == 0 {
		return nil
	}
	return p.add(node{"prediction", &figure.Prediction{Spec: p.Problem, Columns: columns, X: x}, p.modelCode, p.Summary.Inputs, figureSeconds})
}
