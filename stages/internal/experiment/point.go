package experiment

import (
	"cmp"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/internal/input/suggest"
	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/stages/internal/figure"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/setup"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

// A Point is the settings at one point of a sweep, with defaults filled in.
type Point struct {
	figure.Subject
	Label    summary.Label
	Resolved []summary.Setting // every setting, under its dotted key

	Seed    uint64
	Model   model.Settings
	Cost    model.Cost
	Guessed bool // the model states no cost, so Cost stands in until it is measured
	Problem problem.Spec
	Data    *setup.Data
	Search  setup.Search
	Sampler Sampler
	// SearchFailure is the error of a MAP search that was run to measure the cost.
	SearchFailure error
	// UnknownScales says that noise levels or prior scales are among the parameters.
	UnknownScales bool
}

// pointTables is a point as the file gives it.
type pointTables struct {
	Seed       uint64          `toml:"seed"`
	Model      *settings.Table `toml:"model"`
	Noise      noiseTable      `toml:"noise"`
	Data       dataTable       `toml:"data"`
	Prior      priorTable      `toml:"prior"`
	Parameters *settings.Table `toml:"parameters"`
	Derived    *settings.Table `toml:"derived"`
	Search     setup.Search    `toml:"map"`
	Sampler    *settings.Table `toml:"sampler"`

	// These take the place of keys above that have another type.
	sigma    *formula.Expression // noise.sigma, if it is a formula
	ownScale settings.Value      // prior.scale, if the model has its own prior
}

// unknownSeconds stands for the cost of a model that states none.
const unknownSeconds = 1e-4

func (l *loader) point(t *settings.Table, replicate uint64) (*Point, error) {
	given := pointTables{Seed: 1, Prior: defaultPrior(), Data: dataTable{Label: "response"}, Search: setup.Search{Tolerance: 1e-6, MaxIterations: 500}}
	rest, err := given.takeSigma(t)
	if err != nil {
		return nil, err
	}
	if err := rest.Without("prior").Decode(&given); err != nil {
		return nil, err
	}
	given.Seed += replicate
	p := &Point{Seed: given.Seed, Search: given.Search}
	kind, err := l.model(p, t, given.Model)
	if err != nil {
		return nil, err
	}
	if err := l.parameters(p, t, &given); err != nil {
		return nil, err
	}
	if err := l.data(p, t, kind, &given); err != nil {
		return nil, err
	}
	if p.Problem.ModelRef, err = problem.NewModelRef(l.Models, kind, p.Model); err != nil {
		return nil, t.Errorf("model", "%v", err)
	}
	p.describe()
	_, added := l.Added[kind]
	p.Problem.BlackBox = added || p.Guessed
	p.planSearch()
	if err := p.Search.CheckSize(p.Size, p.Observations); err != nil {
		return nil, t.Errorf("map.matrix_free", "%v", err)
	}
	samplers, err := l.sampler(p, t, given.Sampler)
	if err != nil {
		return nil, err
	}
	// The figures of a subspace in one or two dimensions show an ordinary problem.
	p.Subspace = p.Subspace && (!p.UnknownScales || p.Size > 2)
	p.Resolved = resolve(p, t, given, samplers)
	return p, nil
}

// describe asks the model for all that it can say before it is opened.
func (p *Point) describe() {
	if own, ok := p.Model.(model.Parameterized); ok && p.Problem.Set == nil {
		p.Size = own.Size()
	}
	if gridded, ok := p.Model.(model.Gridded); ok {
		p.Dimension = gridded.Grid().Dimension()
	}
	if costly, ok := p.Model.(model.Costly); ok {
		p.Cost = costly.Cost(p.Observations)
	}
	p.Guessed = p.Cost.Seconds == 0
	p.Cost.Seconds = cmp.Or(p.Cost.Seconds, unknownSeconds)
}

// A search from defaultStarts takes some 500 Jacobians. A model is costly if those
// would take over a few seconds, or if it has so many parameters that a few dozen
// draws of its prior could not come upon another mode.
const (
	defaultStarts  = 32
	costlyJacobian = 5e-3 // seconds
	costlySize     = 50
)

// JacobianSeconds returns the rough cost of a whole Jacobian.
func (p *Point) JacobianSeconds() float64 {
	return p.Cost.Seconds * float64(max(1, min(p.Size, p.Observations)))
}

func (p *Point) planSearch() {
	if p.Search.Starts == 0 {
		p.Search.Starts = defaultStarts
		p.Search.Sparing = p.Cost.DearJacobian || p.Size > costlySize || p.JacobianSeconds() > costlyJacobian
	}
	// Below this, all starts together take about as long as waking a thread.
	p.Search.Parallel = p.JacobianSeconds() > 1e-5
	if p.Search.Starts > 1 {
		p.Search.Seed = p.Seed
	}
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
			return kind.Name, rest.Decode(problem.Keys(p.Model))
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
