package experiment

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/stages/internal/figure"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// A Table is a [[table]] with the points that it shows.
type Table struct {
	report.TableSpec
	Points []*Point
}

// A Figure is a [[figure]] with the points that it shows.
type Figure struct {
	figure.Spec
	Points []*Point
}

// An entry is what [[table]], [[figure]] and [[expect]] share.
type entry struct {
	Where *settings.Table `toml:"where"`
	Place settings.Place
}

type tableEntry struct {
	report.TableSpec
	entry
}

type figureEntry struct {
	figure.Spec
	entry
}

func (l *loader) outputs(h header) error {
	if err := l.report(h.Report); err != nil {
		return err
	}
	for i, e := range h.Tables {
		e.Name = cmp.Or(e.Name, fmt.Sprint(l.Name, "_table", i+1))
		if err := l.table(e); err != nil {
			return err
		}
	}
	for _, e := range h.Figures {
		if err := l.figure(e); err != nil {
			return err
		}
	}
	if len(h.Figures) == 0 {
		l.defaultFigures()
	}
	for _, e := range h.Expect {
		if err := l.expectation(e); err != nil {
			return err
		}
	}
	return nil
}

// selected returns the points that have every setting of where. A list stands
// for any of its values. Selecting none is an error, unless --set may be why.
func (l *loader) selected(where *settings.Table) ([]*Point, error) {
	points := slices.Clone(l.Points)
	for _, leaf := range where.Leaves() {
		if !slices.ContainsFunc(l.Points, func(p *Point) bool { _, ok := p.Get(leaf.Key); return ok }) && !l.overridden {
			var keys []string
			for _, s := range l.Points[0].Resolved {
				keys = append(keys, s.Key)
			}
			return nil, unknown(where, leaf.Key, leaf.Key, keys)
		}
		choices, _ := leaf.Value.List()
		points = slices.DeleteFunc(points, func(p *Point) bool {
			s, _ := p.Get(leaf.Key)
			return !s.Is(leaf.Value.String()) && !slices.ContainsFunc(choices, func(v settings.Value) bool { return s.Is(v.String()) })
		})
		if len(points) == 0 && !l.overridden {
			return nil, leaf.Value.Errorf("no point has this value; give one that the sweep takes")
		}
	}
	return points, nil
}

// checkSwept refuses a setting's name unless it is empty or that of a swept key.
func (l *loader) checkSwept(at place, key, name string) error {
	swept := l.Points[0].Label.Keys()
	switch {
	case name == "" || slices.Contains(swept, name):
		return nil
	case len(swept) == 0:
		return at.Errorf(key, "%q is not swept; add it to [sweep], or remove this key", name)
	}
	return unknown(at, key, name, swept)
}

func (l *loader) checkQuantities(at place, key string, quantities []summary.Quantity, also ...summary.Quantity) error {
	var valid []string
	for _, q := range append(summary.Quantities(), also...) {
		valid = append(valid, string(q))
	}
	for _, q := range quantities {
		if name, ok := q.Component(); ok {
			if err := l.checkComponent(at, key, name); err != nil {
				return err
			}
		} else if !slices.Contains(valid, string(q)) {
			return unknown(at, key, string(q), append(valid, "mean(NAME)", "sd(NAME)", "q05(NAME)", "q50(NAME)", "q95(NAME)"))
		}
	}
	return nil
}

// checkComponent refuses a name that no point reports. It lets an indexed one pass,
// since only the stages know how far an index runs, and then the value is undefined.
func (l *loader) checkComponent(at place, key, name string) error {
	var valid []string
	for _, p := range l.Points {
		if valid = p.Named(); slices.Contains(valid, name) || strings.HasSuffix(name, "]") {
			return nil
		}
	}
	return unknown(at, key, name, valid)
}

// Named returns the names of the reported components, without their indices.
func (p *Point) Named() (names []string) {
	for _, parameter := range p.Problem.Parameters() {
		names = append(names, parameter.Name)
	}
	for _, s := range p.Resolved {
		for _, table := range []string{"parameters.", "derived."} {
			if rest, ok := strings.CutPrefix(s.Key, table); ok {
				name, _, _ := strings.Cut(rest, ".")
				names = append(names, name, rest)
			}
		}
	}
	if q := problem.QuantityOf(p.Model); q.Names != nil {
		names = append(names, q.Names...)
	} else if len(names) == 0 {
		names = []string{q.Name + "[1]"}
	}
	return slices.Compact(names)
}

func checkName(at place, name string, taken bool) error {
	if taken {
		return at.Errorf("name", "%q stands twice; give each a name of its own", name)
	}
	if problem := badName(name); problem != "" {
		return at.Errorf("name", "%q %s", name, problem)
	}
	return nil
}

func (l *loader) table(e tableEntry) error {
	if len(e.Quantities) == 0 {
		e.Quantities = []summary.Quantity{summary.MedianESS, summary.Acceptance, summary.Iterations}
	}
	if keys := l.Points[0].Label.Keys(); e.By == "" && len(e.Published) > 0 && len(keys) > 0 {
		e.By = keys[0]
	}
	points, err := l.selected(e.Where)
	err = cmp.Or(err,
		checkName(e.Place, e.Name, slices.ContainsFunc(l.Tables, func(t Table) bool { return t.Name == e.Name })),
		l.checkQuantities(e.Place, "quantities", e.Quantities),
		l.checkSwept(e.Place, "by", e.By), l.checkSwept(e.Place, "series", e.Series))
	if err != nil {
		return err
	}
	if e.Series != "" && e.Kind == "samplers" {
		return e.Place.Errorf("series", `a table of kind "samplers" has the samplers as its series; remove this key`)
	}
	for _, p := range e.Published {
		switch {
		case !slices.Contains(e.Quantities, p.Quantity):
			return e.Place.Errorf("published", "%q is not among the table's quantities; add it there", p.Quantity)
		case e.By != "" && len(p.At) != len(p.Values), e.By == "" && len(p.Values) != 1:
			return e.Place.Errorf("published", "%s has %d values at %d places; give one value for each of at", p.Quantity, len(p.Values), len(p.At))
		}
	}
	if len(points) == 0 {
		l.note(fmt.Sprintf("%s: --set leaves no point for the table %s", l.Path, e.Name))
		return nil
	}
	l.Tables = append(l.Tables, Table{e.TableSpec, points})
	return nil
}
