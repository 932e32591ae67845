package problem

import (
	"context"
	"fmt"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/parameters"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// Inputs is what a problem is made from, beside its Spec.
type Inputs struct {
	stored.Data
	Fields []stored.RandomField // one for each of the Set's
}

// ReadInputs reads a stage's inputs "data" and "field", if it has them.
func ReadInputs(w *pipeline.Work) (in Inputs, err error) {
	if data := w.Input("data"); data != nil {
		if in.Data, err = stored.ReadData(data); err != nil {
			return in, err
		}
	}
	in.Fields, err = stored.ReadRandomFields(w.Inputs("field"))
	return in, err
}

// Open reads the stage's [Inputs] and, if it has one, "map", and builds the problem.
func (s Spec) Open(ctx context.Context, w *pipeline.Work) (*Problem, error) {
	in, err := ReadInputs(w)
	if err != nil {
		return nil, err
	}
	roughness, err := stored.ReadRoughness(w.Input("map"))
	if err != nil {
		return nil, err
	}
	settings, forward, err := s.openModel(ctx, in.Data)
	if err != nil {
		return nil, err
	}
	p, err := s.pose(ctx, settings, roughness.Fit(forward), in)
	if err != nil {
		return nil, err
	}
	p.Rough = roughness
	return p, nil
}

// Parameters returns the parameters that [prior] names.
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
	var vector *parameters.Vector
	design := data.Design(s.Parameters())
	if s.Set != nil {
		if vector, err = s.Vector(settings, data); err != nil {
			return nil, nil, err
		}
		design = vector.Design(false)
	}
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
	if vector != nil {
		forward, err = vector.Fix(forward)
	}
	return settings, forward, err
}

// pose builds the problem around a forward model. Its evaluations stop when ctx is done.
func (s Spec) pose(ctx context.Context, settings model.Settings, forward rto.Model, in Inputs) (_ *Problem, err error) {
	if s.Set != nil {
		return s.poseVector(ctx, settings, forward, in)
	}
	var change Change
	quantity := QuantityOf(settings).Of
	p := &Problem{Report: quantity}
	p.Reported, _ = forward.Dims()
	if own, ok := settings.(model.Parameterized); ok {
		change.Gaussian, err = own.Prior()
	} else {
		change, err = s.priorOf(p.Reported)
	}
	if err != nil {
		return nil, err
	}
	if transform := change.Transform; transform != nil {
		forward = transform.Compose(forward)
		theta := make([]float64, p.Reported)
		p.Report = func(dst, u []float64) {
			transform.ToUser(theta, u)
			quantity(dst, theta)
		}
	}
	p.start = func(given []float64) ([]float64, error) {
		u, err := change.Start(given)
		if err != nil {
			return nil, fmt.Errorf("prior.%w", err)
		}
		return u, nil
	}
	noise, err := noiseOf(in.Data)
	if err != nil {
		return nil, err
	}
	if p.Problem, err = rto.NewProblem(forward, change.Gaussian, noise, in.Y); err != nil {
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
