package experiment

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/stages/internal/figure"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

func (l *loader) figure(e figureEntry) error {
	kind, ok := figure.Find(e.Kind)
	if !ok {
		var valid []string
		for _, kind := range figure.Kinds() {
			valid = append(valid, kind.Name)
		}
		return unknown(e.Place, "kind", e.Kind, valid)
	}
	e.Name = cmp.Or(e.Name, l.Name+"_"+e.Kind)
	if e.Kind == "curves" {
		if e.X = cmp.Or(e.X, l.firstSwept()); e.X == "" {
			return e.Place.Errorf("kind", "curves need a swept setting; add a [sweep]")
		}
		if len(e.Quantities) == 0 {
			e.Quantities = []summary.Quantity{summary.MedianESS, summary.Acceptance}
		}
	}
	if e.Kind == "setup" && len(e.Times) == 0 {
		e.Times = []float64{0.03, 2}
	}
	points, err := l.selected(e.Where)
	err = cmp.Or(err,
		checkName(e.Place, e.Name, slices.ContainsFunc(l.Figures, func(f Figure) bool { return f.Name == e.Name })),
		l.checkQuantities(e.Place, "quantities", e.Quantities),
		l.checkSwept(e.Place, "x", e.X), l.checkSwept(e.Place, "series", e.Series))
	switch {
	case err != nil:
		return err
	case l.addFigure(kind, e.Spec, points):
	case l.overridden:
		l.note(fmt.Sprintf("%s: --set leaves no point for the figure %s", l.Path, e.Name))
	default:
		return e.Place.Errorf("kind", "%q needs %s, which no selected point has; choose another kind", e.Kind, kind.Needs)
	}
	return nil
}

// addFigure shows those of the points that the kind can, if there are any.
func (l *loader) addFigure(kind figure.Kind, spec figure.Spec, points []*Point) bool {
	points = slices.DeleteFunc(slices.Clone(points), func(p *Point) bool { return !kind.Fits(p.Subject) })
	if len(points) > 0 {
		l.Figures = append(l.Figures, Figure{spec, Spread(points, kind.MaxPoints)})
	}
	return len(points) > 0
}

// Spread picks at most limit points, evenly from the first to the last. A
// negative limit picks all.
func Spread(points []*Point, limit int) []*Point {
	if limit < 0 || len(points) <= limit {
		return points
	}
	picked := make([]*Point, limit)
	for i := range picked {
		picked[i] = points[i*(len(points)-1)/max(limit-1, 1)]
	}
	return picked
}

func (l *loader) firstSwept() string {
	for _, key := range l.Points[0].Label.Keys() {
		if !summary.IsSeed(key) {
			return key
		}
	}
	return ""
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
		l.addFigure(kind, spec, points)
	}
	add(figure.Spec{Kind: "bands", Caption: "The posterior of the field."}, alike)
	add(figure.Spec{Kind: "fields", Caption: "The posterior of the field" + ofFirst + "."}, alike)
	if first.Dimension == 0 {
		add(figure.Spec{Kind: "marginals", Caption: "The marginal posteriors."}, alike)
		add(figure.Spec{Kind: "pairs", Caption: "Posterior draws" + ofFirst + "."}, alike)
	}
	add(figure.Spec{Kind: "fit", Caption: "The fit to the data" + ofFirst + "."}, alike)
	if x := l.firstSwept(); x != "" {
		add(figure.Spec{Kind: "curves", Caption: "Sampling efficiency across the sweep.", X: x, Quantities: []summary.Quantity{summary.MedianESS, summary.Acceptance}}, l.Points)
	}
}
