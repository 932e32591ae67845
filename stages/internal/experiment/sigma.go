package experiment

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/stages/internal/models/formulamodel"
	"github.com/rtolab/rtolab/stages/internal/parameters"
	"github.com/rtolab/rtolab/stages/internal/setup"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// takeSigma takes a noise.sigma that is a formula out of the table.
func (given *pointTables) takeSigma(t *settings.Table) (_ *settings.Table, err error) {
	v, _ := t.Get("noise.sigma")
	text, isFormula := v.Text()
	if !isFormula {
		return t, nil
	}
	if given.sigma, err = formula.Parse(text); err != nil {
		return nil, v.Errorf("%v", err)
	}
	return t.Without("noise.sigma"), nil
}

// sigmaNames returns the names in the formula for noise.sigma, if there is one.
func (given *pointTables) sigmaNames() []string {
	if given.sigma == nil {
		return nil
	}
	return formulamodel.Names(given.sigma)
}

// sigmaFormula settles the noise of a point whose noise.sigma is a formula.
func (l *loader) sigmaFormula(p *Point, t *settings.Table, given *pointTables, data stored.Data, headers []string) error {
	set := cmp.Or(p.Problem.Set, &parameters.Set{})
	v, err := set.On(data, 0)
	if err != nil {
		return located(t, err)
	}
	if set.Sigma != "" {
		if err := v.CheckSigma(given.sigma, headers); err != nil {
			return t.Errorf("noise.sigma", "%v", err)
		}
		return l.unknownNoise(p, t, given)
	}
	if p.Data.Covariance.Size() > 0 {
		return t.Errorf("noise.sigma", "noise.covariance gives the noise too; remove one of the two, or multiply the covariance by an unknown parameter")
	}
	use := sigmaUse{fmt.Sprint(given.sigma, set.Constants()), p.Data.File}
	if file, ok := l.files.withSigma[use]; ok {
		p.Data.File = file
		return nil
	}
	if data.Sigma, err = v.KnownSigma(given.sigma, headers); err != nil {
		return t.Errorf("noise.sigma", "%v", err)
	}
	if row := slices.IndexFunc(data.Sigma, func(sigma float64) bool { return !(sigma > 0 && sigma <= math.MaxFloat64) }); row >= 0 {
		return t.Errorf("noise.sigma", "it is %v in %s; it must be positive and finite in every row", data.Sigma[row], data.Describe(row))
	}
	if p.Data.File == nil {
		p.Data.Sigma = data.Sigma[0] // made-up data have no columns
		return nil
	}
	p.Data.File = setup.NewFile(data)
	l.files.withSigma[use] = p.Data.File
	return nil
}

// A sigmaUse is all that the values of a known noise.sigma depend on.
type sigmaUse struct {
	formula string
	file    *setup.File
}

// unknownNoise sets the level that the data are stored with. The problem does not
// read it, but made-up data get their noise by it.
func (l *loader) unknownNoise(p *Point, t *settings.Table, given *pointTables) error {
	switch {
	case p.Data.Covariance.Size() > 0:
	case !p.Synthetic:
		p.Data.Sigma = 1
	default:
		given.Data.Sigma = cmp.Or(given.Data.Sigma, new(p.Model.(model.Synthesizer).Synthetic().Sigma))
		p.Data.Sigma = *given.Data.Sigma
		if p.Data.Sigma == 0 {
			return t.Errorf("data.sigma", "missing; give the level of the noise that is added to the synthetic data")
		}
	}
	return nil
}
