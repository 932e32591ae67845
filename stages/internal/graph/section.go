package graph

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/render/page"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/figure"
	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

const maxTraces = 4 // points whose chains the report shows

var diagnosticCaptions = map[string]string{
	"chains": "Chains that agree overlap in the traces, and each has an even share of the low and the high ranks.",
	"trace":  "The component that mixes most slowly, the autocorrelations of the first chain and, if proposals have weights, their spread.",
}

// addSection adds the tables, the figures and the report that gathers them.
func (e *Experiment) addSection(provenance []page.Fact) {
	all := labels(e.Points)
	section := &report.Section{
		Title: e.Title, Description: e.Description, Folder: e.Folder, Points: all,
		Problem: statement(e.Points), Parameters: e.Shown, Notes: e.notes(), Settings: settingsText(e.Points[0]),
	}
	inputs := append(e.results(e.Points, true), as("expectations", e.Verdicts)...)
	for _, t := range e.Tables {
		inputs = append(inputs, as("table", e.publish(e.table(t)))...)
	}
	for _, f := range e.Figures {
		shown := finished(f.Points)
		if len(shown) == 0 && len(f.Points) > 0 {
			continue
		}
		f.Points = shown
		inputs = append(inputs, as("figure", e.publish(e.figure(f)))...)
		section.Figures = append(section.Figures, report.Caption{Name: f.Name, Text: f.Caption})
	}
	for _, p := range experiment.Spread(finished(e.Points), maxTraces) {
		kinds := []string{"chains", "trace"}
		if len(e.Points) > 1 {
			kinds = kinds[:1]
		}
		for _, kind := range kinds {
			// Without the point's label, an equal point in another experiment shares it.
			stages := e.Stages[p.Label.Index]
			task := &figure.Task{Spec: figure.Spec{Kind: kind, Name: kind, Parameters: e.Shown}, Points: []summary.Label{{}}, ReportOnly: true}
			trace := node{fmt.Sprint(p.Label.Index, "/", kind), task, nil, append(as("summary", stages.Summary), stages.previewed(e.Shown)...), figureSeconds}
			inputs = append(inputs, as("trace", e.add(trace))...)
			section.Traces = append(section.Traces, report.Caption{Name: p.Label.String(), Text: diagnosticCaptions[kind]})
		}
	}
	section.Graph = outline(inputs)
	e.section = e.add(node{name: "section", task: section, inputs: inputs})
	e.publish(node{name: "report", task: &report.Page{Path: e.Folder + "/report.html", Title: e.Title, Provenance: provenance}, inputs: as("section", e.section)})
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

// settingsText lists a point's resolved settings, and says which are swept.
func settingsText(p *experiment.Point) string {
	var text strings.Builder
	for _, s := range p.Resolved {
		fmt.Fprintf(&text, "%s = %s\n", s.Key, cmp.Or(shownValue(p, s), `""`))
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
