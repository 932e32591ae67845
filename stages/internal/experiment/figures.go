package experiment

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/stages/internal/figure"
	"github.com/rtolab/rtolab/stages/internal/problem"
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
	if kind.MaxPoints < 0 {
		if err := l.completeSweepFigure(&e); err != nil {
			return err
		}
	}
	if e.Kind == "setup" && len(e.Times) == 0 {
		e.Times = []float64{0.03, 2}
	}
	points, err := l.selected(e.Where)
	err = cmp.Or(err,
		checkName(e.Place, e.Name, slices.ContainsFunc(l.Figures, func(f Figure) bool { return f.Name == e.Name })),
		l.checkQuantities(e.Place, "quantities", e.Quantities),
		l.checkFigureKeys(e, kind), l.checkSwept(e.Place, "series", e.Series), checkCells(e, points))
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

// sweptKeys returns those that are no seeds.
func (l *loader) sweptKeys() []string {
	return slices.DeleteFunc(l.Points[0].Label.Keys(), summary.IsSeed)
}

// completeSweepFigure fills in the defaults of a figure that shows a whole sweep.
func (l *loader) completeSweepFigure(e *figureEntry) error {
	keys := l.sweptKeys()
	other := func(taken string) string {
		return cmp.Or(slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return key == taken })...)
	}
	if e.X == "" && len(keys) == 0 {
		return e.Place.Errorf("kind", "%s need a swept setting; add a [sweep]", strings.Replace(e.Kind, "heatmap", "heat maps", 1))
	}
	switch e.Kind {
	case "estimates":
		if len(e.Quantities) > 0 {
			return e.Place.Errorf("quantities", `estimates are the means of parameters; name those under the key parameters, or choose kind = "curves"`)
		}
		return nil
	case "heatmap":
		e.X = cmp.Or(e.X, other(e.Y))
		e.Y = cmp.Or(e.Y, other(e.X))
		if e.X == "" || e.Y == "" || e.X == e.Y {
			return e.Place.Errorf("kind", `a heat map needs two different swept settings, x and y; sweep another, or choose kind = "curves"`)
		}
	default:
		e.X = cmp.Or(e.X, other(""))
	}
	if len(e.Quantities) == 0 && len(e.Parameters) == 0 {
		e.Quantities = efficiency()
	}
	return nil
}

func efficiency() []summary.Quantity {
	return []summary.Quantity{summary.MedianESS, summary.Acceptance}
}

// checkFigureKeys checks x, y and parameters.
func (l *loader) checkFigureKeys(e figureEntry, kind figure.Kind) error {
	for _, key := range []string{"y", "parameters"} {
		if e.Place.Has(key) && !kind.Reads(key) {
			return e.Place.Errorf(key, "a figure of kind %q has no use for this key; remove it", e.Kind)
		}
	}
	errX := l.checkSwept(e.Place, "x", e.X)
	if columns := l.Points[0].Columns(); errX != nil && e.Kind == "fit" && len(columns) > 0 {
		errX = nil
		if !slices.Contains(columns, e.X) {
			errX = unknown(e.Place, "x", e.X, columns)
		}
	}
	return cmp.Or(errX, l.checkSwept(e.Place, "y", e.Y), l.checkChoice(e.Place, e.Parameters))
}

// checkChoice checks the names under a key parameters.
func (l *loader) checkChoice(at place, names []string) error {
	for _, name := range names {
		if slices.ContainsFunc(l.Points, func(p *Point) bool {
			return problem.QuantityOf(p.Model).Name == name && len(p.Problem.Parameters()) == 0
		}) {
			continue
		}
		if err := l.checkComponent(at, "parameters", name); err != nil {
			return err
		}
	}
	return nil
}

// checkCells refuses a heat map that would put unlike points into one cell.
func checkCells(e figureEntry, points []*Point) error {
	if e.Kind != "heatmap" {
		return nil
	}
	cells := map[string]*Point{}
	for _, p := range points {
		cell := p.Label.Describe([]string{e.X, e.Y})
		cells[cell] = cmp.Or(cells[cell], p)
		for _, s := range p.Label.Swept {
			if !summary.IsSeed(s.Key) && cells[cell].Label.Get(s.Key) != s {
				return e.Place.Errorf("kind", "%s varies within the cells of this heat map; choose one value, as in where = { %q = ... }", s.Key, s.Key)
			}
		}
	}
	return nil
}

// addFigure shows those of the points that the kind can, if there are any.
func (l *loader) addFigure(kind figure.Kind, spec figure.Spec, points []*Point) bool {
	points = slices.DeleteFunc(slices.Clone(points), func(p *Point) bool { return !kind.Fits(p.subject()) })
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
