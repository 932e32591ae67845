package experiment

import (
	"fmt"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/setup"
)

type noiseTable struct {
	Sigma      *float64       `toml:"sigma" positive:"true"`
	Covariance settings.Value `toml:"covariance"`
}

type dataTable struct {
	File settings.Value `toml:"file"`
	Seed *uint64        `toml:"seed"`
}

// data settles where the observations and their noise come from, and with them
// checks the model.
func (l *loader) data(p *Point, t *settings.Table, kind string, given *pointTables) (err error) {
	design := model.Design{Parameters: given.Prior.Names}
	columns, err := p.Model.Columns(design.Parameters)
	if err != nil {
		return placed(t, "model", err)
	}
	p.Data = &setup.Data{}
	_, isBuiltin := p.Model.(model.Builtin)
	switch {
	case !given.Data.File.IsZero():
		if p.Data.File, err = l.dataFile(given.Data.File, columns); err != nil {
			return err
		}
		design.Columns = p.Data.File.Columns
		p.Observations = len(design.Columns.Get("y"))
	case !isBuiltin:
		return t.Errorf("data.file", `missing; this kind of model has no synthetic data, so give file = "observed.csv" under [data]`)
	}
	if err := l.checkModel(p, given.Model, design); err != nil {
		return placed(t, "model", err)
	}
	if p.Synthetic = p.Data.File == nil; p.Synthetic {
		if given.Data.Seed == nil {
			given.Data.Seed = &p.Seed
		}
		builtin := p.Model.(model.Builtin)
		p.Observations, p.Data.Synthetic = builtin.Observations(), &setup.Synthetic{Seed: *given.Data.Seed}
		if p.Data.Synthetic.Model, err = model.NewRef(l.Models, kind, builtin.Generator()); err != nil {
			return t.Errorf("model", "%v", err)
		}
	}
	return l.noise(p, t, &given.Noise, design.Columns.Get("sigma") != nil)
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
	// JSON tells 1 from "1", as a server does. It has no form for inf.
	table, err := t.Value().JSON()
	if err != nil {
		return p.Model.Check(design)
	}
	use := modelUse{string(table), fmt.Sprintf("%q", design.Parameters), p.Data.File}
	if checked, ok := l.checked[use]; ok {
		p.Model = checked
		return nil
	}
	if err := p.Model.Check(design); err != nil {
		return err
	}
	l.checked[use] = p.Model
	return nil
}

func (l *loader) noise(p *Point, t *settings.Table, given *noiseTable, hasColumn bool) (err error) {
	if p.Data.Covariance, err = l.matrix(given.Covariance); err != nil {
		return err
	}
	size := p.Data.Covariance.Size()
	builtin, isBuiltin := p.Model.(model.Builtin)
	switch {
	case given.Sigma != nil && size > 0:
		return t.Errorf("noise.sigma", "noise.covariance gives the noise too; remove one of the two")
	case given.Sigma != nil && hasColumn:
		return t.Errorf("noise.sigma", "the data file's column sigma gives the noise too; remove this key, or rename the column")
	case size > 0 && hasColumn:
		return t.Errorf("noise.covariance", "the data file's column sigma gives the noise too; remove this key, or rename the column")
	case size > 0 && size != p.Observations:
		return t.Errorf("noise.covariance", "the matrix is %d×%d but there are %d observations; give it a row for each", size, size, p.Observations)
	case given.Sigma != nil:
		p.Data.Sigma = *given.Sigma
	case size > 0 || hasColumn:
	case isBuiltin:
		p.Data.Sigma, given.Sigma = builtin.Sigma(), &p.Data.Sigma
	default:
		return t.Errorf("noise.sigma", "missing; give sigma or covariance under [noise], or a column sigma in the data file")
	}
	return nil
}
