// Package problem joins a model's settings, a prior and stored data into an
// inverse problem. Every numerical stage opens its problem here.
package problem

import (
	"context"
	"fmt"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// A Spec is the settings that, with a data entry, give an inverse problem.
type Spec struct {
	ModelRef
	Prior *Prior `json:"prior"` // nil for a model that has its own
	// BlackBox says that nothing is known of the model's speed or precision, so its
	// calls are counted and its numerical noise is measured.
	BlackBox  bool     `json:"black_box"`
	Numerical *float64 `json:"noise.numerical"` // the level of that noise, if it is given
}

// A Problem is ready for sampling.
type Problem struct {
	*rto.Problem
	Change Change
	// Report stores in dst the Reported components that results are given in.
	Report   func(dst, u []float64)
	Reported int
	Rough    *rto.Roughness // nil for a clean model
}

// Open reads the stage's inputs "data" and, if it has one, "map", and builds the problem.
func (s Spec) Open(ctx context.Context, w *pipeline.Work) (*Problem, error) {
	data, err := stored.ReadData(w.Input("data"))
	if err != nil {
		return nil, err
	}
	roughness, err := stored.ReadRoughness(w.Input("map"))
	if err != nil {
		return nil, err
	}
	settings, forward, err := s.openModel(ctx, data)
	if err != nil {
		return nil, err
	}
	p, err := s.pose(ctx, settings, roughness.Fit(forward), data)
	if err != nil {
		return nil, err
	}
	p.Rough = roughness
	return p, nil
}

// Parameters returns the parameters that the experiment names.
func (s Spec) Parameters() (parameters []model.Parameter) {
	if s.Prior != nil {
		for _, name := range s.Prior.Names {
			parameters = append(parameters, model.Parameter{Name: name, Size: 1})
		}
	}
	return parameters
}

func (s Spec) openModel(ctx context.Context, data stored.Data) (model.Settings, rto.Model, error) {
	settings, err := s.Settings()
	if err != nil {
		return nil, nil, err
	}
	design := data.Design(s.Parameters())
	forward, err := settings.Open(ctx, design)
	if err != nil {
		return nil, nil, err
	}
	if _, m := forward.Dims(); m != len(design.Y) {
		return nil, nil, fmt.Errorf("the model gives %d observations but the data has %d; give a row for each output, with NA where nothing was observed", m, len(design.Y))
	}
	if s.BlackBox {
		forward = rto.Metered(ctx, forward)
	}
	if data.Masked {
		forward = mask(forward, data.Missing)
	}
	return settings, forward, nil
}

// pose builds the problem around a forward model. Its evaluations stop when ctx is done.
func (s Spec) pose(ctx context.Context, settings model.Settings, forward rto.Model, data stored.Data) (_ *Problem, err error) {
	quantity := QuantityOf(settings).Of
	p := &Problem{Report: quantity}
	p.Reported, _ = forward.Dims()
	if own, ok := settings.(model.Parameterized); ok {
		p.Change.Gaussian, err = own.Prior()
	} else {
		p.Change, err = s.priorOf(p.Reported)
	}
	if err != nil {
		return nil, err
	}
	if transform := p.Change.Transform; transform != nil {
		forward = transform.Compose(forward)
		theta := make([]float64, p.Reported)
		p.Report = func(dst, u []float64) {
			transform.ToUser(theta, u)
			quantity(dst, theta)
		}
	}
	noise, err := noiseOf(data)
	if err != nil {
		return nil, err
	}
	if p.Problem, err = rto.NewProblem(forward, p.Change.Gaussian, noise, data.Y); err != nil {
		return nil, err
	}
	p.Problem = p.WithContext(ctx)
	return p, nil
}

// Start maps the user's starting values, which may be nil, to u.
func (p *Problem) Start(theta []float64) ([]float64, error) {
	u, err := p.Change.Start(theta)
	if err != nil {
		return nil, fmt.Errorf("prior.%w", err)
	}
	return u, nil
}

func (s Spec) priorOf(n int) (Change, error) {
	if size := s.Prior.Size(); size != 0 && size != n {
		return Change{}, fmt.Errorf("the model has %d parameters but [prior] describes %d", n, size)
	}
	change, err := s.Prior.Open(n)
	if err != nil {
		return change, fmt.Errorf("prior.%w", err)
	}
	return change, nil
}

func noiseOf(data stored.Data) (*rto.Noise, error) {
	if len(data.Covariance) > 0 {
		return rto.CorrelatedNoise(Matrix{Values: data.Covariance}.Symmetric())
	}
	return rto.IndependentNoise(data.Sigma)
}
