package experiment

import (
	"cmp"
	"path/filepath"

	"github.com/rtolab/rtolab/internal/input/datafile"
	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

type expectEntry struct {
	report.ExpectSpec
	entry
	Against   *settings.Table `toml:"against"`
	Reference settings.Value  `toml:"reference"`
}

func (l *loader) expectation(e expectEntry) error {
	points, err := l.selected(e.Where)
	if err := cmp.Or(err, l.checkQuantities(e.Place, "quantity", []summary.Quantity{e.Quantity}, report.Moments), e.check()); err != nil {
		return err
	}
	if e.Quantity == summary.Converged && (e.Value != nil && *e.Value == 0 || e.Max != nil && *e.Max == 0) {
		for _, p := range points {
			p.Label.MeantNotToConverge = true
		}
	}
	expectation := report.Expectation{ExpectSpec: e.ExpectSpec, Points: indices(points)}
	if len(e.Against.Leaves()) > 0 {
		against, err := l.selected(e.Against)
		if err != nil {
			return err
		}
		if expectation.Against = indices(against); len(against) == 0 {
			expectation.Points = nil
		}
		for _, leaf := range e.Against.Leaves() {
			expectation.AgainstKeys = append(expectation.AgainstKeys, leaf.Key)
		}
	}
	if !e.Reference.IsZero() {
		if expectation.Reference, err = l.reference(e.Reference); err != nil {
			return err
		}
	}
	l.Expectations = append(l.Expectations, expectation)
	return nil
}

// check refuses an expectation that could not fail, or could not pass.
func (e expectEntry) check() error {
	bounded, against := e.Min != nil || e.Max != nil, len(e.Against.Leaves()) > 0
	if e.Quantity == report.Moments {
		if against == !e.Reference.IsZero() || bounded || e.Value != nil {
			return e.Place.Errorf("quantity", "moments take either against or reference, and no min, max or value")
		}
		return nil
	}
	switch {
	case !e.Reference.IsZero():
		return e.Place.Errorf("reference", `only quantity = "moments" takes a reference`)
	case bounded == (e.Value != nil):
		return e.Place.Errorf("quantity", "give min, max or both, or else value")
	case e.Min != nil && e.Max != nil && *e.Min > *e.Max:
		return e.Place.Errorf("min", "%v is above max, %v; swap them", *e.Min, *e.Max)
	}
	return nil
}

func (l *loader) reference(v settings.Value) (*report.Reference, error) {
	path, err := l.path(v)
	if err != nil {
		return nil, err
	}
	data, err := l.read(v, path, datafile.Columns{Required: []string{"mean", "sd"}, Optional: []string{"mcse", "mcse_sd"}})
	if err != nil {
		return nil, err
	}
	reference := &report.Reference{Name: filepath.Base(path), Digest: data.Digest}
	reference.Mean, _ = data.Column("mean")
	reference.SD, _ = data.Column("sd")
	reference.MCSE, _ = data.Column("mcse")
	reference.SDMCSE, _ = data.Column("mcse_sd")
	return reference, nil
}

func indices(points []*Point) []int {
	all := make([]int, len(points))
	for i, p := range points {
		all[i] = p.Label.Index
	}
	return all
}
