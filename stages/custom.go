package stages

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"reflect"
	"slices"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/model"
)

// A ModelKind is a value of model.kind that a program adds: a [Model], or a
// [model.Kind] for a model that has more to offer.
type ModelKind interface {
	Definition() (model.Kind, error)
}

// A Model is the short way to add a forward model written in Go. Experiments give
// it parameters, a data file and its noise, as they do a formula. For a model with
// its own prior, grid or synthetic data, see package [model].
//
// S is a struct that holds its keys under [model], as [model.Settings] describes.
type Model[S any] struct {
	Kind     string
	Defaults S
	// Columns names what the model reads from the data file, beside y.
	Columns []string
	// Source is as in [model.Kind].
	Source fs.FS
	// Open makes the model. Each stage calls it, possibly several at once.
	Open func(ctx context.Context, settings S, data Data) (rto.Model, error)
}

// Data is the columns of a data file that a [Model] asked for.
type Data struct {
	design model.Design
}

// Rows returns the number of observations.
func (d Data) Rows() int { return len(d.design.Y) }

// Column returns one of the model's Columns, or y or sigma. The caller must not
// change it.
func (d Data) Column(name string) []float64 {
	return slices.Concat(d.design.Inputs, model.Columns{{Name: "y", Values: d.design.Y}, {Name: "sigma", Values: d.design.Sigma}}).Get(name)
}

// Definition returns the model as a kind.
func (m Model[S]) Definition() (model.Kind, error) {
	if m.Kind == "" || m.Open == nil || reflect.TypeFor[S]().Kind() != reflect.Struct {
		return model.Kind{}, errors.New("a model needs a Kind, an Open function and a struct for its settings")
	}
	// Each point decodes into a copy of the defaults that shares no slice with them.
	defaults, err := json.Marshal(m.Defaults)
	if err == nil {
		err = json.Unmarshal(defaults, new(S))
	}
	if err != nil {
		return model.Kind{}, fmt.Errorf("the defaults of model %q: %w", m.Kind, err)
	}
	return model.Kind{Name: m.Kind, Source: m.Source, New: func() model.Settings {
		c := &custom[S]{model: m}
		_ = json.Unmarshal(defaults, &c.values) // it succeeded above
		return c
	}}, nil
}

// custom is the settings of a Model.
type custom[S any] struct {
	values S
	model  Model[S]
}

func (c *custom[S]) WrappedKeys() any { return &c.values }

func (c *custom[S]) Inputs([]string) (inputs []model.Input, err error) {
	for _, name := range c.model.Columns {
		inputs = append(inputs, model.Input{Name: name, Optional: name == "y" || name == "sigma"})
	}
	return inputs, nil
}

func (c *custom[S]) Open(ctx context.Context, d model.Design) (rto.Model, error) {
	return c.model.Open(ctx, c.values, Data{d})
}
