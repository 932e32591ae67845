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
}

// A Problem is ready for sampling.
type Problem struct {
	*rto.Problem
	Change Change
	// Report stores in dst the Reported components that results are given in.
	Report   func(dst, u []float64)
	Reported int
}

// Open reads the stage's input "data" and builds the problem.
func (s Spec) Open(ctx context.Context, w *pipeline.Work) (*Problem, error) {
	data, err := stored.ReadData(w.Input("data"))
	if err != nil {
		return nil, err
	}
	return s.With(ctx, data)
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

// With builds the problem of the given data. Its evaluations stop when ctx is done.
func (s Spec) With(ctx context.Context, data stored.Data) (*Problem, error) {
	settings, err := s.Settings()
	if err != nil {
		return nil, err
	}
	forward, err := settings.Open(ctx, model.Design{Parameters: s.Parameters(), Inputs: data.Inputs, Y: data.Y, Sigma: data.Sigma})
	if err != nil {
		return nil, err
	}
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
