package experiment

import (
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/stages/internal/figure"
	"github.com/rtolab/rtolab/stages/internal/parameters"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/model"
)

// reportTable is the [report] table.
type reportTable struct {
	Parameters []string `toml:"parameters"`
	Place      settings.Place
}

func (l *loader) report(t reportTable) error {
	l.Shown = t.Parameters
	return l.checkChoice(t.Place, t.Parameters)
}

// defaultFigures shows the posterior and the fit, and how a sweep fares.
func (l *loader) defaultFigures() {
	first := l.Points[0]
	// One replicate of each point of the first kind of model.
	alike := slices.DeleteFunc(slices.Clone(l.Points), func(p *Point) bool {
		return p.Problem.ModelKind != first.Problem.ModelKind || p.Seed != first.Seed
	})
	ofFirst := ""
	if len(l.Points) > 1 {
		ofFirst = " at " + first.Label.String()
	}
	add := func(spec figure.Spec, points []*Point) {
		kind, _ := figure.Find(spec.Kind)
		spec.Name = l.Name + "_" + spec.Kind
		if kind.Reads("parameters") && spec.Kind != "bands" && spec.Kind != "fields" {
			spec.Parameters = l.Shown
		}
		l.addFigure(kind, spec, points)
	}
	subject, keys := first.subject(), l.sweptKeys()
	if len(keys) > 0 {
		add(figure.Spec{Kind: "estimates", Caption: "The posterior means across the sweep, with their 90% intervals."}, l.Points)
	}
	if len(keys) == 2 && l.spansPlane(keys) {
		spec := figure.Spec{Kind: "heatmap", Caption: "The results over both swept settings.", X: keys[0], Y: keys[1]}
		if !subject.Scalars {
			spec.Quantities = efficiency()
		}
		add(spec, l.Points)
	}
	add(figure.Spec{Kind: "bands", Caption: "The posterior of the field."}, alike)
	if subject.Dimension > 1 || len(first.Problem.Set.Fields()) > 0 {
		add(figure.Spec{Kind: "fields", Caption: "The posterior of the field" + ofFirst + "."}, alike)
	}
	if subject.Scalars {
		add(figure.Spec{Kind: "marginals", Caption: "The marginal posteriors."}, alike)
	}
	if subject.Dimension == 0 {
		add(figure.Spec{Kind: "pairs", Caption: "Posterior draws" + ofFirst + "."}, alike)
	}
	add(figure.Spec{Kind: "fit", Caption: "The fit to the data" + ofFirst + "."}, alike)
	if len(keys) > 0 {
		add(figure.Spec{Kind: "curves", Caption: "Sampling efficiency across the sweep.", X: keys[0], Quantities: efficiency()}, l.Points)
	}
}

// spansPlane reports whether two keys both take enough values for a heat map to say more
// than a few curves do.
func (l *loader) spansPlane(keys []string) bool {
	const least = 4
	values := [2]map[string]bool{{}, {}}
	for _, p := range l.Points {
		for i, key := range keys {
			values[i][p.Label.Get(key).Value] = true
		}
	}
	return len(values[0]) >= least && len(values[1]) >= least && len(l.Points) >= least*least
}

// subject returns the point's Subject, with all that its parameters say.
func (p *Point) subject() figure.Subject {
	s := p.Subject
	s.Line, s.Scalars = s.Dimension == 1, s.Dimension == 0
	if set := p.Problem.Set; set != nil {
		_, gridded := p.Model.(model.Gridded)
		s.Scalars = s.Scalars || len(set.Derived) > 0
		for _, parameter := range set.Parameters {
			if parameter.Field != nil {
				s.Line = s.Line || parameter.Field.Dimension == 1
			} else if onGrid := gridded && isInput(parameter); parameter.Kind != "fixed" && !onGrid {
				s.Scalars = true
			}
		}
	}
	return s
}

func isInput(p parameters.Parameter) bool { return p.Input != nil && *p.Input }

// Columns returns the names of the columns that the model reads.
func (p *Point) Columns() (columns []string) {
	reader, ok := p.Model.(model.Reader)
	if !ok {
		return nil
	}
	var names []string
	for _, parameter := range p.Problem.Parameters() {
		names = append(names, parameter.Name)
	}
	if p.Problem.Set != nil {
		names = p.Problem.Set.Names()
	}
	inputs, _ := reader.Inputs(names) // loading the point has seen it succeed
	for _, input := range inputs {
		columns = append(columns, input.Name)
	}
	return columns
}

// Priors returns the priors of those components that are parameters as they stand, and
// not a function of them that the model reports.
func (p *Point) Priors() (priors []parameters.Parameter) {
	reporter, renames := p.Model.(model.Reporter)
	reports := renames && reporter.Quantity().Of != nil
	if set := p.Problem.Set; set != nil {
		return slices.DeleteFunc(slices.Clone(set.Parameters), func(q parameters.Parameter) bool { return reports && isInput(q) })
	}
	prior := p.Problem.Prior
	if prior == nil || reports {
		return nil
	}
	quantity, size := problem.QuantityOf(p.Model), prior.Covariance.Size()
	names := prior.Names
	if renames || len(names) == 0 {
		names = quantity.Names
	}
	if names == nil && prior.Size() == 0 { // all alike
		names = []string{quantity.Name}
	} else if names == nil {
		for j := range prior.Size() {
			names = append(names, fmt.Sprintf("%s[%d]", quantity.Name, j+1))
		}
	}
	for j, name := range names {
		var q parameters.Parameter
		if size == 0 {
			q = prior.Parameter(j)
		} else {
			q.Kind, q.Scale.Value = "normal", math.Sqrt(prior.Covariance.Values[j*size+j])
			if len(prior.Mean) > 0 {
				q.Location.Value = prior.Mean[min(j, len(prior.Mean)-1)]
			}
		}
		q.Name = name
		priors = append(priors, q)
	}
	return priors
}
