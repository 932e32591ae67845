package experiment

import (
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/input/settings"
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
	if _, own := p.Model.(model.Parameterized); own {
		if t.Has("prior") {
			return t.Errorf("prior", "this kind of model brings its own prior; remove [prior]")
		}
		return nil
	}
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
	return placed(t, "prior", err)
}
