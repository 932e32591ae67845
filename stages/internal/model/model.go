// Package model is what stages know of a forward model: the settings that name
// it, and how they become an inverse problem. Each kind of model is a package
// under models.
package model

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/record"
)

// Settings is the [model] table of one kind: a pointer to a struct with toml
// and json tags. Its methods may return an [Invalid].
type Settings interface {
	// Columns lists what the model reads from a data file, beside y.
	Columns(parameters []string) ([]Column, error)
	// Check refuses what Open would, but quickly and without a server. It also
	// completes the settings, and comes before any use of them but Columns.
	Check(Design) error
	Open(context.Context, Design) (rto.Model, error)
}

// A Builtin model brings its own parameters, prior and synthetic data.
type Builtin interface {
	Settings
	Size() int
	// Dimension is that of the field that the parameters form, or 0.
	Dimension() int
	// Observations is the size of the synthetic data.
	Observations() int
	// Mesh returns the parameters' names and, if they form a field, its grid.
	Mesh() ([]string, record.Field)
	Prior() (rto.Prior, error)
	// Quantity maps u to the variables that results are given in, such as κ.
	Quantity(dst, u []float64)
	// Sigma is the default noise level.
	Sigma() float64
	// Generator returns the settings that synthetic data depend on.
	Generator() Builtin
	// Synthesize, on a Generator, returns noise-free data and the true u.
	Synthesize(ctx context.Context, seed uint64) (columns record.Vectors, truth record.Field, err error)
}

// A Scenic model can show the solution that belongs to its true parameters.
type Scenic interface {
	Scene(u, times []float64) (record.Fields, error)
}

// A Costly model says what its evaluations cost, which guides the size of
// batches, the order of stages and the default solver. It changes no result
// but through the solver.
type Costly interface {
	// Cost returns the rough seconds of one evaluation, and whether a Jacobian
	// costs many times that.
	Cost() (seconds float64, dearJacobian bool)
}

// A Located model has settings that say where it runs, not what it computes.
type Located interface {
	// Identity returns the settings without those.
	Identity() Settings
}

// Keys returns the struct that the parser fills for the settings: themselves,
// unless they wrap one.
func Keys(s Settings) any {
	if wrapper, ok := s.(interface{ Keys() any }); ok {
		return wrapper.Keys()
	}
	return s
}

// A Column is a column of a data file, with the range of its values.
type Column struct {
	Name     string
	Min, Max float64
	// Optional leaves it to Check to complain if the column is absent.
	Optional bool
}

// A Design is what a model needs beside its settings.
type Design struct {
	Parameters []string       // the names in [prior], if any
	Columns    record.Vectors // the data; nil in Check if it is synthetic
}

// Invalid is an error in the setting Key, relative to its table.
type Invalid struct {
	Key string
	Err error
}

// Invalidf returns an [Invalid].
func Invalidf(key, format string, args ...any) error {
	return &Invalid{key, fmt.Errorf(format, args...)}
}

func (e *Invalid) Error() string { return e.Key + ": " + e.Err.Error() }

// A Kind is a value of model.kind.
type Kind struct {
	Name string
	New  func() Settings // the defaults
	// Digest identifies the code of a kind from outside this module.
	Digest string
}

// A Ref is a model's settings in the form that keys hash and workers receive.
type Ref struct {
	Kind     string          `json:"kind"`
	Identity json.RawMessage `json:"settings"`
	Complete json.RawMessage `json:"complete" key:"-"`
	Kinds    []Kind          `json:"-"`
}

// NewRef refers to settings of the named kind.
func NewRef(kinds []Kind, kind string, settings Settings) (Ref, error) {
	complete, err := json.Marshal(settings)
	identity := complete
	if located, ok := settings.(Located); ok && err == nil {
		identity, err = json.Marshal(located.Identity())
	}
	return Ref{kind, identity, complete, kinds}, err
}

// Lookup returns the kind that r names.
func (r Ref) Lookup() (Kind, error) {
	for _, kind := range r.Kinds {
		if kind.Name == r.Kind {
			return kind, nil
		}
	}
	return Kind{}, fmt.Errorf("this program has no model of kind %q", r.Kind)
}

// Settings returns the settings that r refers to.
func (r Ref) Settings() (Settings, error) {
	kind, err := r.Lookup()
	if err != nil {
		return nil, err
	}
	settings := kind.New()
	return settings, json.Unmarshal(r.Complete, settings)
}

// Indexed returns name[1], …, name[n], as R and Stan write a vector.
func Indexed(name string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("%s[%d]", name, i+1)
	}
	return names
}
