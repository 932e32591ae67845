package graph

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/render/page"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/figure"
	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

const (
	figureSeconds = 0.2
	maxTraces     = 16 // points whose trace the report shows
)

// An Experiment is the stages of one file.
type Experiment struct {
	*experiment.Experiment
	Folder   string // of its results, relative to the output folder
	Stages   []*Point
	Results  *pipeline.Stage   // summary.csv and posterior.csv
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
		e.Stages, marginals = append(e.Stages, e.point(p)), marginals+p.Size
	}
	all := labels(e.Points)
	e.Results = e.publish(node{"results", &report.Results{Folder: e.Folder, Points: all}, nil, e.results(e.Points, false), 5e-6 * float64(marginals)})
	e.publish(node{name: "timings", task: &report.Timings{Folder: e.Folder, Points: all}, inputs: e.results(e.Points, true)})
	if len(e.Expectations) > 0 {
		timed := slices.ContainsFunc(e.Expectations, func(x report.Expectation) bool { return x.Quantity.Timed() })
		task := &report.Judge{Folder: e.Folder, Points: all, Expectations: e.Expectations}
		e.Verdicts = e.publish(node{name: "expectations", task: task, inputs: e.results(e.Points, timed)})
	}

	section := &report.Section{Title: e.Title, Description: e.Description, Points: all, Settings: settingsText(e.Points[0])}
	inputs := append(e.results(e.Points, true), as("expectations", e.Verdicts)...)
	for _, t := range e.Tables {
		inputs = append(inputs, as("table", e.publish(e.table(t)))...)
	}
	for _, f := range e.Figures {
		inputs = append(inputs, as("figure", e.publish(e.figure(f)))...)
		section.Figures = append(section.Figures, report.Caption{Name: f.Name, Text: f.Caption})
	}
	for _, p := range experiment.Spread(e.Points, maxTraces) {
		// Without the point's label, an equal point in another experiment shares it.
		task := &figure.Task{Spec: figure.Spec{Kind: "trace", Name: "trace"}, Points: []summary.Label{{}}, ReportOnly: true}
		trace := node{fmt.Sprint(p.Label.Index, "/trace"), task, nil, as("summary", e.Stages[p.Label.Index].Summary), figureSeconds}
		inputs = append(inputs, as("trace", e.add(trace))...)
		section.Traces = append(section.Traces, report.Caption{Name: p.Label.String(), Text: "Sampler: " + p.Sampler.Kind + "."})
	}
	section.Graph = outline(inputs)
	e.section = e.add(node{name: "section", task: section, inputs: inputs})
	e.publish(node{name: "report", task: &report.Page{Path: e.Folder + "/report.html", Title: e.Title, Provenance: provenance}, inputs: as("section", e.section)})
	return e
}

// AddReport adds one page for several experiments.
func (b *Builder) AddReport(experiments []*Experiment, provenance []page.Fact) *pipeline.Stage {
	var inputs []pipeline.Input
	for _, e := range experiments {
		inputs = append(inputs, as("section", e.section)...)
	}
	task := &report.Page{Path: "results/report.html", Title: "rtolab report", Lead: fmt.Sprintf("The results of %d experiments.", len(experiments)), Provenance: provenance}
	return scope{Builder: b, group: experiments[len(experiments)-1].Name}.add(node{name: "report", task: task, inputs: inputs})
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

// settingsText lists a point's resolved settings, and says which are swept.
func settingsText(p *experiment.Point) string {
	var text strings.Builder
	for _, s := range p.Resolved {
		value := s.Value
		if slices.Contains(p.Label.Keys(), s.Key) {
			value = "(swept)"
		}
		fmt.Fprintf(&text, "%s = %s\n", s.Key, cmp.Or(value, `""`))
	}
	return text.String()
}

// outline returns the graph behind the inputs with one node for each kind of
// stage.
func outline(inputs []pipeline.Input) (nodes []page.Node) {
	place, seen := map[string]int{}, map[*pipeline.Stage]bool{}
	var visit func(*pipeline.Stage) int
	visit = func(s *pipeline.Stage) int {
		kind := s.Task.Kind()
		if seen[s] {
			return place[kind]
		}
		seen[s] = true
		var from []int
		for _, input := range s.Inputs {
			from = append(from, visit(input.Stage))
		}
		if _, ok := place[kind]; !ok {
			place[kind], nodes = len(nodes), append(nodes, page.Node{Label: kind})
		}
		n := &nodes[place[kind]]
		n.Count++
		for _, i := range from {
			if i != place[kind] && !slices.Contains(n.From, i) {
				n.From = append(n.From, i)
			}
		}
		return place[kind]
	}
	for _, input := range inputs {
		visit(input.Stage)
	}
	return nodes
}
