package setup

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/record"
)

// Data holds the observations: those of a file, or a model's synthetic ones.
type Data struct {
	File      *File      `json:"file"`
	Synthetic *Synthetic `json:"synthetic"`
	// The noise is Sigma, Covariance or the file's column sigma.
	Sigma      float64      `json:"sigma"`
	Covariance model.Matrix `json:"covariance"`
}

// A File is a data file, already read.
type File struct {
	Digest  string         `json:"digest" key:"input"`
	Names   []string       `json:"columns"`
	Columns record.Vectors `json:"values" key:"-"`
}

// Synthetic is the source of made-up data.
type Synthetic struct {
	Model model.Ref `json:"model"` // a Generator
	Seed  uint64    `json:"seed"`
}

// Kind implements [pipeline.Task].
func (*Data) Kind() string { return "data" }

// Run implements [pipeline.Task].
func (t *Data) Run(ctx context.Context, w *pipeline.Work) error {
	data, truth, err := t.Make(ctx)
	if err != nil {
		return err
	}
	if err := data.Write(w); err != nil || truth == nil {
		return err
	}
	return record.Truth.Write(w, truth...)
}

// Make returns the data and, if it is synthetic, the truth behind it.
func (t *Data) Make(ctx context.Context) (model.Data, record.Fields, error) {
	if t.File != nil {
		data, err := t.withNoiseLevel(t.File.Columns)
		return data, nil, err
	}
	settings, err := t.Synthetic.Model.Settings()
	if err != nil {
		return model.Data{}, nil, err
	}
	generator := settings.(model.Builtin)
	columns, u, err := generator.Synthesize(ctx, t.Synthetic.Seed)
	if err != nil {
		return model.Data{}, nil, err
	}
	data, err := t.withNoiseLevel(columns)
	if err != nil {
		return data, nil, err
	}
	// The standard noise depends on the seed alone, so a sweep over σ shares it.
	y := columns.Get("y")
	standard, stream := make([]float64, len(y)), random.New(t.Synthetic.Seed, "noise", 0)
	stream.Normals(standard)
	if t.Covariance.Size() == 0 {
		vec.Axpy(y, t.Sigma, standard)
	} else if root, ok := linalg.Cholesky(t.Covariance.Symmetric()); ok {
		noise := make([]float64, len(y))
		root.Mul(noise, standard)
		vec.Axpy(y, 1, noise)
	}
	quantity := make([]float64, len(u.Values))
	generator.Quantity(quantity, u.Values)
	return data, record.Fields{u, u.With("quantity", quantity)}, nil
}

// withNoiseLevel adds the column sigma, if there is none.
func (t *Data) withNoiseLevel(columns record.Vectors) (model.Data, error) {
	data := model.Data{Columns: columns, Covariance: t.Covariance}
	if columns.Get("sigma") != nil {
		return data, nil
	}
	m := len(columns.Get("y"))
	sigma := slices.Repeat([]float64{t.Sigma}, m)
	if size := t.Covariance.Size(); size > 0 {
		if size != m {
			return data, fmt.Errorf("noise.covariance is %d×%d but there are %d observations", size, size, m)
		}
		for i := range sigma {
			sigma[i] = math.Sqrt(t.Covariance.Values[i*m+i])
		}
	}
	data.Columns = append(slices.Clip(columns), record.Vector{Name: "sigma", Values: sigma})
	return data, nil
}
