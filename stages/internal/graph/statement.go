package graph

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/render/page"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

// statement describes the model, the priors and the data of the first point, in the
// file's own keys, and the sweep.
func statement(points []*experiment.Point) []page.Block {
	p := points[0]
	priors := slices.Concat(lines(p), factsUnder(p, "derived"))
	if _, own := p.Model.(model.Parameterized); own {
		priors = append([]page.Fact{{Name: "model", Value: "its own Gaussian prior"}}, priors...)
	}
	data := slices.DeleteFunc(factsUnder(p, "data"), func(f page.Fact) bool { return f.Name == "label" })
	if p.Synthetic {
		data = append([]page.Fact{{Name: "source", Value: "synthetic"}}, data...)
	}
	rows := fmt.Sprint(p.Observations)
	if slices.ContainsFunc(points, func(other *experiment.Point) bool { return other.Observations != p.Observations }) {
		rows = "(varies)"
	}
	data = append(data, page.Fact{Name: "observations", Value: rows})
	noise := factsUnder(p, "noise")
	for _, f := range noise {
		data = append(data, page.Fact{Name: "noise " + f.Name, Value: f.Value})
	}
	if len(noise) == 0 && !p.Synthetic {
		data = append(data, page.Fact{Name: "noise sigma", Value: "the column sigma"})
	}
	blocks := []page.Block{{Title: "Model", Facts: factsUnder(p, "model")}, {Title: "Priors", Facts: priors}, {Title: "Data", Facts: data}}
	if len(points) > 1 {
		blocks = append(blocks, page.Block{Title: fmt.Sprintf("Sweep of %d points", len(points)), Facts: ranges(points)})
	}
	if slices.ContainsFunc(points, func(other *experiment.Point) bool { return other.Problem.ModelKind != p.Problem.ModelKind }) {
		for i := range 3 {
			blocks[i].Title += " at the first point"
		}
	}
	return blocks
}

// shownValue returns a setting's value, unless it or a table around it is swept.
func shownValue(p *experiment.Point, s summary.Setting) string {
	if slices.ContainsFunc(p.Label.Swept, func(w summary.Setting) bool { return s.Key == w.Key || strings.HasPrefix(s.Key, w.Key+".") }) {
		return "(swept)"
	}
	return s.Value
}

// factsUnder lists the settings of a table that have a value.
func factsUnder(p *experiment.Point, table string) (facts []page.Fact) {
	for _, s := range p.Resolved {
		if key, ok := strings.CutPrefix(s.Key, table+"."); ok && s.Value != "" {
			facts = append(facts, page.Fact{Name: key, Value: shownValue(p, s)})
		}
	}
	return facts
}

// lines gives each of [parameters] one line, such as normal(mean = 0, sd = 1), and
// the lists of [prior] as they stand.
func lines(p *experiment.Point) (facts []page.Fact) {
	kinds, arguments := map[string]string{}, map[string][]string{}
	var names []string
	for _, f := range factsUnder(p, "parameters") {
		name, key := f.Name, ""
		if at := strings.LastIndex(name, "."); at >= 0 {
			name, key = name[:at], name[at+1:]
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
		switch key {
		case "":
			kinds[name] = "fixed at " + f.Value
		case "kind":
			kinds[name] = f.Value
		default:
			arguments[name] = append(arguments[name], key+" = "+f.Value)
		}
	}
	for _, name := range names {
		value := kinds[name]
		if len(arguments[name]) > 0 {
			value += "(" + strings.Join(arguments[name], ", ") + ")"
		}
		facts = append(facts, page.Fact{Name: name, Value: value})
	}
	return append(facts, factsUnder(p, "prior")...)
}

// ranges lists the values of each swept key, or their range if they are many numbers.
func ranges(points []*experiment.Point) (facts []page.Fact) {
	const most = 10
	for _, key := range points[0].Label.Keys() {
		var values []string
		var numbers []float64
		seen := map[string]bool{"": true}
		for _, p := range points {
			s := p.Label.Get(key)
			if seen[s.Value] {
				continue
			}
			seen[s.Value], values = true, append(values, s.Value)
			if x, ok := s.Number(); ok {
				numbers, values[len(values)-1] = append(numbers, x), fmt.Sprintf("%.6g", x)
			}
		}
		text := strings.Join(values[:min(len(values), most)], ", ")
		if len(values) > most && len(numbers) == len(values) {
			text = fmt.Sprintf("%d values from %.6g to %.6g", len(values), slices.Min(numbers), slices.Max(numbers))
		} else if len(values) > most {
			text += fmt.Sprintf(" and %d more", len(values)-most)
		}
		facts = append(facts, page.Fact{Name: key, Value: text})
	}
	return facts
}

// notes returns the warnings about the input without the experiment's folder, so that
// the report is the same from wherever it is run.
func (e *Experiment) notes() (notes []string) {
	folder, _ := filepath.Split(e.Path)
	for _, note := range e.Notes {
		notes = append(notes, strings.TrimPrefix(note, folder))
	}
	return notes
}
