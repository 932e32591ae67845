package problem

import (
	"context"
	"slices"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/rto/matern"
	"github.com/rtolab/rtolab/stages/internal/parameters"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// Vector lays the spec's Set over the data.
func (s Spec) Vector(settings model.Settings, data stored.Data) (*parameters.Vector, error) {
	size := 0
	if own, ok := settings.(model.Parameterized); ok {
		size = own.Size()
	}
	return s.Set.On(data, size)
}

// NewReport returns what the results of a vector are given in. A model that has
// a quantity or a grid of its own comes first, as it does without [parameters].
func NewReport(settings model.Settings, v *parameters.Vector) (*parameters.Report, error) {
	_, reports := settings.(model.Reporter)
	if _, gridded := settings.(model.Gridded); reports || gridded || v.Own {
		return v.NewReport(new(QuantityOf(settings)))
	}
	return v.NewReport(nil)
}

// poseVector is pose for a spec with a Set.
func (s Spec) poseVector(ctx context.Context, settings model.Settings, forward rto.Model, in Inputs) (*Problem, error) {
	v, err := s.Vector(settings, in.Data)
	if err != nil {
		return nil, err
	}
	var ownPrior rto.Prior
	if own, ok := settings.(model.Parameterized); ok {
		if ownPrior, err = own.Prior(); err != nil {
			return nil, err
		}
	}
	var noise hierarchy.Noise
	if len(in.Covariance) > 0 {
		noise.Covariance = Matrix{Values: in.Covariance}.Symmetric()
	} else if v.Sigma == "" {
		noise.Sigma = in.Sigma
	}
	factors := make([]*matern.Factor, len(in.Fields))
	for i, field := range in.Fields {
		factors[i] = field.Factor
	}
	posed, err := v.Pose(forward, ownPrior, factors, noise)
	if err != nil {
		return nil, err
	}
	report, err := NewReport(settings, v)
	if err != nil {
		return nil, err
	}
	posed = posed.WithContext(ctx)
	p := &Problem{Vector: v, Report: report.Store, Reported: report.Size()}
	if !posed.IsPlain() {
		p.Hierarchy = posed
		p.start = func([]float64) ([]float64, error) { return v.Start(), nil }
		return p, nil
	}
	theta := make([]float64, v.Size())
	p.Report = func(dst, u []float64) {
		posed.ToUser(theta, u)
		report.Store(dst, theta)
	}
	p.start = func([]float64) ([]float64, error) { return posed.FromUser(v.Start()) }
	p.Problem, err = posed.Plain()
	return p, err
}

// vectorLayout is Layout for a spec with a Set.
func (s Spec) vectorLayout(settings model.Settings, in Inputs) (l stored.Layout, err error) {
	v, err := s.Vector(settings, in.Data)
	if err != nil {
		return l, err
	}
	report, err := NewReport(settings, v)
	if err != nil {
		return l, err
	}
	var grids []model.Field
	for _, field := range in.Fields {
		grids = append(grids, field.Grid)
	}
	l = report.Layout(grids)
	// The model's grid takes the place of those of the fields that it covers.
	placed, err := placeGrid(settings, v.ModelSize())
	if len(placed) > 0 {
		l.Fields = slices.Concat(placed, slices.DeleteFunc(l.Fields, func(f stored.Placed) bool { return f.First < v.ModelSize() }))
	}
	return l, err
}
