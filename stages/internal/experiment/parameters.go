package experiment

import (
	"errors"
	"slices"

	"github.com/rtolab/rtolab/internal/input/datafile"
	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/stages/internal/parameters"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// parameters reads the tables that describe the parameters. The point gets a Set if
// it has [parameters], or has something that only a Set can do.
func (l *loader) parameters(p *Point, t *settings.Table, given *pointTables) error {
	_, own := p.Model.(model.Parameterized)
	list, err := parameters.Decode(given.Parameters, l.places)
	switch {
	case err != nil:
		return err
	case own:
		given.ownScale, _ = t.Get("prior.scale")
		if prior, ok := t.Get("prior"); ok && !slices.Equal(keysOf(prior), []string{"scale"}) {
			return t.Errorf("prior", "this kind of model brings its own prior; remove [prior], or keep only its key scale, which multiplies that prior")
		}
	case t.Has("parameters") && t.Has("prior"):
		return t.Errorf("prior", "[parameters] gives the priors too; remove one of the two tables")
	case !t.Has("parameters"):
		if err := l.prior(p, t, &given.Prior); err != nil {
			return err
		}
		if !t.Has("derived") && !slices.ContainsFunc(given.sigmaNames(), func(name string) bool { return slices.Contains(given.Prior.Names, name) }) {
			return nil
		}
		if list, err = listOf(t, &given.Prior); err != nil {
			return err
		}
		p.Problem.Prior, p.Search.Start = nil, nil
	}
	if own && len(list) == 0 && !t.Has("derived") && given.ownScale.IsZero() {
		return nil
	}
	set, err := parameters.NewSet(list, given.Derived, given.ownScale)
	if err == nil && given.sigma != nil {
		err = set.SetSigma(given.sigma)
	}
	if err != nil {
		return located(t, err)
	}
	p.Problem.Set, p.UnknownScales = set, set.UnknownScales()
	return nil
}

// assign settles which parameters the model takes. Its Inputs must have been called.
func (l *loader) assign(p *Point, t *settings.Table) error {
	if p.Problem.Set != nil {
		return located(t, p.Problem.Set.Assign(p.Model))
	}
	if p.Problem.Prior != nil {
		l.noteUnusedNames(p, t)
	}
	return nil
}

func keysOf(v settings.Value) []string {
	table, _ := v.Table()
	return table.Keys()
}

// located gives an error of package parameters its file and line.
func located(t *settings.Table, err error) error {
	if invalid, ok := errors.AsType[*model.Invalid](err); ok {
		return t.Errorf(invalid.Key, "%v", invalid.Err)
	}
	return err
}

// checkVector checks what depends on the data, and takes the point's size.
func (l *loader) checkVector(p *Point, t *settings.Table, data stored.Data) error {
	if p.Problem.Set == nil {
		return nil
	}
	v, err := p.Problem.Vector(p.Model, data)
	if err != nil {
		return located(t, err)
	}
	if err := v.Check(); err != nil {
		return located(t, err)
	}
	if _, err := problem.NewReport(p.Model, v); err != nil {
		return located(t, err)
	}
	p.Size = v.Size()
	if fields := v.Fields(); len(fields) > 0 {
		p.Dimension = fields[0].Dimension
	}
	return nil
}

// places reads the points of a field.
func (l *loader) places(v settings.Value) (places parameters.Places, err error) {
	path, err := l.path(v)
	if err != nil {
		return places, err
	}
	if known, ok := l.files.places[path]; ok {
		return known, nil
	}
	file, err := datafile.Open(path, "")
	if err != nil {
		return places, fileError(v, path, err)
	}
	names := []string{"x", "x1", "x2", "x3"}
	found := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !slices.Contains(file.Names(), name) })
	if len(found) == 0 || !slices.Equal(found, names[:1]) && !slices.Equal(found, names[1:min(4, 1+len(found))]) {
		return places, v.Errorf("the points need the column x, or x1, x2 and perhaps x3; the file's columns are %s", datafile.List(file.Names()))
	}
	table, err := file.Read(datafile.Columns{Required: found})
	if err != nil {
		return places, err
	}
	l.note(table.Notes...)
	for _, name := range found {
		axis, _ := table.Column(name)
		places.Axes = append(places.Axes, axis)
	}
	places.Count, places.Dimension, places.Digest = table.Rows(), len(found), table.Digest
	l.files.places[path] = places
	return places, nil
}
