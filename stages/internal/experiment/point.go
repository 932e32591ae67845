package experiment

import (
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/internal/input/suggest"
	"github.com/rtolab/rtolab/stages/internal/figure"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/result"
	"github.com/rtolab/rtolab/stages/internal/setup"
)

// A Point is the settings at one point of a sweep, with defaults filled in.
type Point struct {
	figure.Subject
	Label    result.Label
	Resolved []result.Setting // every setting, under its dotted key

	Seed    uint64
	Model   model.Settings
	Problem model.Problem
	Data    *setup.Data
	Search  setup.Search
	Sampler Sampler

	Forward      float64 // the rough seconds of a forward solve
	DearJacobian bool
}

// pointTables is a point as the file gives it.
type pointTables struct {
	Seed    uint64          `toml:"seed"`
	Model   *settings.Table `toml:"model"`
	Noise   noiseTable      `toml:"noise"`
	Data    dataTable       `toml:"data"`
	Prior   priorTable      `toml:"prior"`
	Search  setup.Search    `toml:"map"`
	Sampler Sampler         `toml:"sampler"`
}

type priorTable struct {
	model.Prior
	File  settings.Value `toml:"covariance"`
	Start []float64      `toml:"start"`
}

func (l *loader) point(t *settings.Table, replicate uint64) (*Point, error) {
	given := pointTables{
		Seed: 1, Prior: priorTable{Prior: model.Prior{Kind: []string{"normal"}}},
		Search: setup.Search{Tolerance: 1e-6, MaxIterations: 500}, Sampler: defaultSampler(),
	}
	if err := t.Decode(&given); err != nil {
		return nil, err
	}
	given.Seed += replicate
	p := &Point{Seed: given.Seed, Search: given.Search, Forward: 1e-4}
	kind, err := l.model(p, t, given.Model)
	if err != nil {
		return nil, err
	}
	if err := l.prior(p, t, &given.Prior); err != nil {
		return nil, err
	}
	if err := l.data(p, t, kind, &given); err != nil {
		return nil, err
	}
	if p.Problem.Model, err = model.NewRef(l.Models, kind, p.Model); err != nil {
		return nil, t.Errorf("model", "%v", err)
	}
	if builtin, ok := p.Model.(model.Builtin); ok {
		p.Size, p.Dimension = builtin.Size(), builtin.Dimension()
	}
	if costly, ok := p.Model.(model.Costly); ok {
		p.Forward, p.DearJacobian = costly.Cost()
	}
	if err := l.sampler(p, t, &given.Sampler); err != nil {
		return nil, err
	}
	p.Resolved = resolve(kind, p, given)
	return p, nil
}

// model decodes the [model] table by its kind, which it returns.
func (l *loader) model(p *Point, root, t *settings.Table) (string, error) {
	var chosen struct {
		Kind string `toml:"kind"`
	}
	rest, err := t.DecodeKnown(&chosen)
	if err != nil {
		return "", err
	}
	var valid []string
	for _, kind := range l.Models {
		if kind.Name == chosen.Kind {
			p.Model = kind.New()
			return kind.Name, rest.Decode(model.Keys(p.Model))
		}
		valid = append(valid, kind.Name)
	}
	for _, key := range rest.Keys() {
		if _, near := suggest.Nearest(key, []string{"kind"}); near && chosen.Kind == "" {
			return "", rest.Errorf(key, `unknown key; did you mean "kind"?`)
		}
	}
	return "", unknown(root, "model.kind", chosen.Kind, valid)
}

func (l *loader) prior(p *Point, t *settings.Table, given *priorTable) (err error) {
	if _, builtin := p.Model.(model.Builtin); builtin {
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
