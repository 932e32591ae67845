package setup

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// Data holds the observations: those of a file, or a model's synthetic ones.
type Data struct {
	Source `json:"data"`
	Noise  `json:"noise"`
}

// Source is where the observations come from. One of its fields is nil.
type Source struct {
	File      *File      `json:"file"`
	Synthetic *Synthetic `json:"synthetic"`
}

// Noise is Sigma or Covariance, unless the file gives a level for each row.
type Noise struct {
	Sigma      float64        `json:"sigma"`
	Covariance problem.Matrix `json:"covariance"`
}

// A File is a data file, already read.
type File struct {
	// Digest hashes Data, so that it covers how the file was read too.
	Digest string      `json:"content" key:"input"`
	Data   stored.Data `json:"values" key:"-"`
}

// NewFile returns a file that holds the given data.
func NewFile(data stored.Data) *File {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %v %v\n", data.Response, data.Missing, data.Masked)
	for _, c := range append(model.Columns{{Values: data.Y}, {Values: data.Sigma}}, data.Inputs...) {
		fmt.Fprintf(hash, "%q %q %d\n", c.Name, c.Labels, len(c.Values))
		_ = binary.Write(hash, binary.LittleEndian, c.Values) // a hash takes every write
	}
	return &File{hex.EncodeToString(hash.Sum(nil)), data}
}

// Synthetic is the source of made-up data.
type Synthetic struct {
	problem.ModelRef        // a generator
	Seed             uint64 `json:"seed"`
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
	return stored.Truth.Write(w, truth...)
}

// Make returns the data and, if they are synthetic, the truth behind them.
func (t *Data) Make(ctx context.Context) (stored.Data, stored.Fields, error) {
	if t.File != nil {
		data, err := t.withNoiseLevel(t.File.Data)
		return data, nil, err
	}
	generator, err := t.Synthetic.Settings()
	if err != nil {
		return stored.Data{}, nil, err
	}
	truth, err := generator.(model.Synthesizer).Synthesize(ctx, t.Synthetic.Seed)
	if err != nil {
		return stored.Data{}, nil, err
	}
	data, err := t.withNoiseLevel(stored.Data{Y: slices.Clone(truth.Y), Inputs: truth.Inputs})
	if err != nil {
		return data, nil, err
	}
	t.addNoise(data.Y)
	quantity := make([]float64, len(truth.U.Values))
	problem.QuantityOf(generator).Of(quantity, truth.U.Values)
	return data, stored.Fields{truth.U.With("u", truth.U.Values), truth.U.With("quantity", quantity)}, nil
}

// addNoise scales a standard normal vector that depends on the seed alone, so
// that a sweep over σ shares it.
func (t *Data) addNoise(y []float64) {
	standard, stream := make([]float64, len(y)), random.New(t.Synthetic.Seed, "noise", 0)
	stream.Normals(standard)
	if t.Covariance.Size() == 0 {
		vec.Axpy(y, t.Sigma, standard)
	} else if root, ok := linalg.Cholesky(t.Covariance.Symmetric()); ok {
		noise := make([]float64, len(y))
		root.Mul(noise, standard)
		vec.Axpy(y, 1, noise)
	}
}

// withNoiseLevel gives each observation its noise level, if the file has not.
func (t *Data) withNoiseLevel(data stored.Data) (stored.Data, error) {
	if data.Sigma != nil {
		return data, nil
	}
	m, size := len(data.Y), t.Covariance.Size()
	if size == 0 {
		data.Sigma = slices.Repeat([]float64{t.Sigma}, m)
		return data, nil
	}
	if size != m+len(data.Missing) {
		return data, fmt.Errorf("noise.covariance is %d×%d but there are %d observations", size, size, m+len(data.Missing))
	}
	kept := stored.Kept(size, data.Missing)
	for _, i := range kept {
		row := t.Covariance.Values[i*size:][:size]
		data.Sigma = append(data.Sigma, math.Sqrt(row[i]))
		for _, j := range kept {
			data.Covariance = append(data.Covariance, row[j])
		}
	}
	return data, nil
}
