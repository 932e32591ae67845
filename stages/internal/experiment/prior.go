package experiment

import (
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/stages/internal/parameters"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/model"
)

type priorTable struct {
	problem.Prior
	File  settings.Value `toml:"covariance"`
	Start []float64      `toml:"start"`
}

func defaultPrior() priorTable { return priorTable{Prior: problem.Prior{Kind: []string{"normal"}}} }

func (l *loader) prior(p *Point, t *settings.Table, given *priorTable) (err error) {
	tables := struct {
		Prior priorTable `toml:"prior"`
	}{*given}
	if _, err := t.DecodeKnown(&tables); err != nil {
		return err
	}
	*given = tables.Prior
	for i, name := range given.Names {
		if strings.TrimSpace(name) == "" || slices.Index(given.Names, name) != i {
			return t.Errorf("prior.names", "%q is empty or stands twice; give each parameter a name of its own", name)
		}
	}
	if len(given.Kind) == 0 {
		return t.Errorf("prior.kind", `the list is empty; give a kind, as in kind = "normal"`)
	}
	if given.Covariance, err = l.matrix(given.File); err != nil {
		return err
	}
	p.Problem.Prior, p.Search.Start, p.Size = &given.Prior, given.Start, given.Size()
	// Where only the model knows the number of parameters, any number will do here.
	n := p.Size
	if n == 0 {
		n = max(1, len(given.Start))
	}
	change, err := given.Open(n)
	if err == nil {
		_, err = change.Start(given.Start)
	}
	l.noteUnusedKeys(t, given)
	return placed(t, "prior", err)
}

// noteUnusedKeys warns of the keys of [prior] that no parameter's kind has. Files
// with such keys have always run, so they are not refused.
func (l *loader) noteUnusedKeys(t *settings.Table, given *priorTable) {
	has := func(kinds ...string) bool {
		return slices.ContainsFunc(given.Kind, func(kind string) bool { return slices.Contains(kinds, kind) })
	}
	const bound = "Only a uniform prior has bounds under [prior]; to truncate another kind, give it this key under [parameters]"
	for _, key := range []struct {
		name   string
		used   bool
		remedy string
	}{
		{"mean", has("normal", "lognormal", "laplace"), "A uniform prior has only lower and upper; remove it"},
		{"sd", has("normal", "lognormal") || has("laplace") && len(given.Scale) == 0, "Remove it, or give another kind"},
		{"scale", has("laplace"), "Only a Laplace prior has a scale; remove it, or give sd"},
		{"lower", has("uniform"), bound},
		{"upper", has("uniform"), bound},
	} {
		if t.Has("prior."+key.name) && !key.used {
			l.note(t.Errorf("prior."+key.name, "no parameter uses this key, so it has no effect. %s", key.remedy).Error())
		}
	}
}

// noteUnusedNames warns of the parameters of [prior] that a model's formulas do not name.
func (l *loader) noteUnusedNames(p *Point, t *settings.Table) {
	symbolic, ok := p.Model.(model.Symbolic)
	if !ok {
		return
	}
	uses := symbolic.Uses()
	for _, name := range p.Problem.Prior.Names {
		if !slices.Contains(uses, name) {
			l.note(t.Errorf("prior.names", "nothing uses the parameter %s, so its posterior is just its prior. If it is the noise level, write sigma = %q under [noise]; otherwise remove it", name, formula.Quote(name)).Error())
		}
	}
}

// listOf returns a checked [prior] as the lines of [parameters].
func listOf(t *settings.Table, given *priorTable) ([]parameters.Parameter, error) {
	if len(given.Names) == 0 || given.Covariance.Size() > 0 {
		return nil, t.Errorf("prior", "with [derived] or an unknown noise level, the parameters need names and independent priors; list them under [parameters]")
	}
	list := make([]parameters.Parameter, len(given.Names))
	for j, name := range given.Names {
		list[j] = given.Parameter(j)
		list[j].Name = name
		if len(given.Start) > 0 {
			list[j].Start = &given.Start[min(j, len(given.Start)-1)]
		}
	}
	return list, nil
}
