package graph

import (
	"slices"

	"github.com/rtolab/rtolab/internal/render/page"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// An Experiment is the stages of one file.
type Experiment struct {
	*experiment.Experiment
	Folder   string // of its results, relative to the output folder
	Stages   []*Point
	Results  *pipeline.Stage   // summary.csv and posterior.csv
	Labels   []summary.Label   // of the points, with any failures
	Verdicts *pipeline.Stage   // nil without expectations
	Files    []*pipeline.Stage // all stages whose files are published

	scope
	section *pipeline.Stage
}

// Add adds an experiment. Its report lists the facts of provenance.
func (b *Builder) Add(settings *experiment.Experiment, provenance []page.Fact) *Experiment {
	e := &Experiment{Experiment: settings, Folder: "results/" + settings.Name, scope: b.scopeOf(settings)}
	marginals := 0
	for _, p := range e.Points {
		stages := &Point{Point: p} // a point that has failed gets none
		if p.Label.Failure == "" {
			stages = e.point(p)
		}
		e.Stages, marginals = append(e.Stages, stages), marginals+p.Size
	}
	all := labels(e.Points)
	e.Labels = all
	e.Results = e.publish(node{"results", &report.Results{Folder: e.Folder, Points: all}, nil, e.results(e.Points, false), 5e-6 * float64(marginals)})
	e.publish(node{name: "timings", task: &report.Timings{Folder: e.Folder, Points: all}, inputs: e.results(e.Points, true)})
	if len(e.Expectations) > 0 {
		timed := slices.ContainsFunc(e.Expectations, func(x report.Expectation) bool { return x.Quantity.Timed() })
		task := &report.Judge{Folder: e.Folder, Points: all, Expectations: e.Expectations}
		e.Verdicts = e.publish(node{name: "expectations", task: task, inputs: e.results(e.Points, timed)})
	}

	e.addSection(provenance)
	return e
}

func (e *Experiment) publish(n node) *pipeline.Stage {
	stage := e.add(n)
	e.Files = append(e.Files, stage)
	return stage
}

// results returns the points' summaries and, if asked, their timings.
func (e *Experiment) results(points []*experiment.Point, timed bool) (inputs []pipeline.Input) {
	for _, p := range points {
		stages := e.Stages[p.Label.Index]
		if inputs = append(inputs, as("summary", stages.Summary)...); timed {
			inputs = append(inputs, as("timing", stages.Timing)...)
		}
	}
	return inputs
}

func labels(points []*experiment.Point) []summary.Label {
	all := make([]summary.Label, len(points))
	for i, p := range points {
		all[i] = p.Label
	}
	return all
}

func (e *Experiment) table(t experiment.Table) node {
	task := &report.Table{TableSpec: t.TableSpec, Points: labels(t.Points)}
	if t.Kind == "samplers" {
		for _, p := range t.Points {
			kind, _ := draw.Find(e.catalogue.Samplers, p.Sampler.Kind)
			task.Samplers = append(task.Samplers, report.Sampler{Label: kind.Label, Map: kind.Map})
		}
	}
	return node{name: "table/" + t.Name, task: task, inputs: e.results(t.Points, t.Timed())}
}

// finished leaves out the points that have failed.
func finished(points []*experiment.Point) []*experiment.Point {
	return slices.DeleteFunc(slices.Clone(points), func(p *experiment.Point) bool { return p.Label.Failure != "" })
}
