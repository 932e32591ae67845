package experiment

import (
	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

type noiseTable struct {
	Sigma      *float64       `toml:"sigma" positive:"true"`
	Covariance settings.Value `toml:"covariance"`
	Numerical  *float64       `toml:"numerical" min:"0" max:"0.1"`
}

func (l *loader) noise(p *Point, t *settings.Table, tables *pointTables, data stored.Data, headers []string) (err error) {
	given := &tables.Noise
	if p.Data.Covariance, err = l.matrix(given.Covariance); err != nil {
		return err
	}
	size, hasColumn := p.Data.Covariance.Size(), p.Data.File != nil && p.Data.File.Data.Sigma != nil
	p.Problem.Numerical = given.Numerical
	rows := p.Observations
	if p.Data.File != nil {
		rows += len(p.Data.File.Data.Missing)
	}
	synthesizer, hasDefault := p.Model.(model.Synthesizer)
	switch {
	case tables.Data.Sigma != nil && (!p.Synthetic || size > 0 || p.Problem.Set == nil || p.Problem.Set.Sigma == ""):
		return t.Errorf("data.sigma", "this key only sets the noise of synthetic data when noise.sigma is unknown; give sigma under [noise]")
	case given.Sigma != nil && size > 0:
		return t.Errorf("noise.sigma", "noise.covariance gives the noise too; remove one of the two")
	case given.Sigma != nil && hasColumn:
		return t.Errorf("noise.sigma", "the data file's column sigma gives the noise too; remove this key, or rename the column")
	case size > 0 && hasColumn:
		return t.Errorf("noise.covariance", "the data file's column sigma gives the noise too; remove this key, or rename the column")
	case size > 0 && size != rows:
		return t.Errorf("noise.covariance", "the matrix is %d×%d but there are %d observations; give it a row for each", size, size, rows)
	case tables.sigma != nil:
		return l.sigmaFormula(p, t, tables, data, headers)
	case given.Sigma != nil:
		p.Data.Sigma = *given.Sigma
	case size > 0 || hasColumn:
	case hasDefault && synthesizer.Synthetic().Sigma > 0:
		p.Data.Sigma, given.Sigma = synthesizer.Synthetic().Sigma, &p.Data.Sigma
	default:
		return t.Errorf("noise.sigma", `missing; give sigma or covariance under [noise], or a column sigma in the data file. `+
			`If you do not know it, write sigma = "s", with a line for s under [parameters]`)
	}
	return nil
}
