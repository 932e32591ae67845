package experiment

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/rtolab/rtolab/internal/input/datafile"
	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/stages/internal/models/formulamodel"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/setup"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

type dataTable struct {
	File     settings.Value `toml:"file"`
	Y        settings.Value `toml:"y"`
	Label    string         `toml:"label"`
	Sheet    string         `toml:"sheet"`
	TimeUnit string         `toml:"time_unit"`
	Seed     *uint64        `toml:"seed"`
	Sigma    *float64       `toml:"sigma" positive:"true"`
	Place    settings.Place
}

// data settles where the observations and their noise come from, and with them
// checks the model.
func (l *loader) data(p *Point, t *settings.Table, kind string, given *pointTables) (err error) {
	want, err := p.request(given)
	if err != nil {
		return placed(t, "model", err)
	}
	if err := l.assign(p, t); err != nil {
		return err
	}
	var (
		data    stored.Data
		headers []string
	)
	p.Data = &setup.Data{}
	if !given.Data.File.IsZero() {
		file, err := l.dataFile(&given.Data, want)
		if err != nil {
			return err
		}
		if _, formulas := p.Model.(model.Symbolic); formulas && file.observedInput != "" {
			return t.Errorf("model", "the column %s is what was observed, so a formula cannot use it. If it is an input, name another column in data.y; the file has %s",
				datafile.Spell(file.observedInput), datafile.List(file.headers))
		}
		data, headers = file.Data, file.headers
		p.Data.File, p.Observations = file.File, len(data.Y)
	} else if _, ok := p.Model.(model.Synthesizer); !ok {
		return t.Errorf("data.file", `missing; this kind of model has no synthetic data, so give file = "observed.csv" under [data]`)
	}
	for _, key := range []string{"y", "label", "sheet", "time_unit"} {
		if p.Data.File == nil && given.Data.Place.Has(key) {
			return given.Data.Place.Errorf(key, "this says how to read data.file, which is missing; give a file, or remove this key")
		}
	}
	design := data.Design(p.Problem.Parameters())
	if p.Problem.Set != nil {
		v, err := p.Problem.Set.On(data, 0)
		if err != nil {
			return located(t, err)
		}
		design = v.Design(true)
	}
	design.Headers = headers
	if design.Folder, err = filepath.Abs(filepath.Dir(l.Path)); err != nil {
		return err
	}
	if err := l.checkModel(p, given.Model, design); err != nil {
		return placed(t, "model", err)
	}
	if p.Data.File == nil {
		given.Data.Seed = cmp.Or(given.Data.Seed, &p.Seed)
		if err := l.synthetic(p, kind, *given.Data.Seed); err != nil {
			return t.Errorf("model", "%v", err)
		}
	}
	if p.Synthetic {
		data.Y = make([]float64, p.Observations)
	}
	if err := l.noise(p, t, given, data, headers); err != nil {
		return err
	}
	return l.checkVector(p, t, data)
}

// request lists the columns that the model, the parameters and the noise need.
func (p *Point) request(given *pointTables) (want request, err error) {
	names := given.Prior.Names
	if p.Problem.Set != nil {
		names = p.Problem.Set.Names()
	}
	if reader, ok := p.Model.(model.Reader); ok {
		if want.inputs, err = reader.Inputs(names); err != nil {
			return want, err
		}
	}
	want.fixedOutputs, want.sigmaColumn = len(want.inputs) == 0, given.sigma == nil
	if p.Problem.Set != nil {
		want.inputs = slices.Concat(want.inputs, p.Problem.Set.Groups())
	}
	if given.sigma != nil {
		want.noiseInputs = formulamodel.Inputs(names, given.sigma)
	}
	return want, nil
}

func (l *loader) synthetic(p *Point, kind string, seed uint64) (err error) {
	generator := p.Model.(model.Synthesizer)
	synthetic := generator.Synthetic()
	if synthetic.Generator != nil {
		generator = synthetic.Generator
	}
	_, p.Illustrated = generator.(model.Illustrator)
	p.Synthetic, p.Observations, p.Data.Synthetic = true, synthetic.Observations, &setup.Synthetic{Seed: seed}
	p.Data.Synthetic.ModelRef, err = problem.NewModelRef(l.Models, kind, generator)
	return err
}

// A modelUse is all that a model's check depends on.
type modelUse struct {
	table, parameters string
	file              *setup.File
}

// checkModel checks each use once, and gives the points that share it the same
// completed settings. A check can take milliseconds, and a sweep has thousands
// of points.
func (l *loader) checkModel(p *Point, t *settings.Table, design model.Design) error {
	checker, ok := p.Model.(model.Checker)
	if !ok {
		return nil
	}
	// JSON tells 1 from "1", as a server does. It has no form for inf.
	table, err := t.Value().JSON()
	if err != nil {
		return checker.Check(design)
	}
	use := modelUse{string(table), fmt.Sprintf("%#v %#v", design.Parameters, design.Constants), p.Data.File}
	if checked, ok := l.checked[use]; ok {
		p.Model = checked
		return nil
	}
	if err := checker.Check(design); err != nil {
		return err
	}
	l.checked[use] = p.Model
	return nil
}
