package stages

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"reflect"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/code"
	"github.com/rtolab/rtolab/stages/internal/model"
)

// A ModelKind is a value of model.kind that a program adds: a [Model].
type ModelKind interface {
	kind() (model.Kind, error)
}

// A Model adds a forward model written in Go. Experiments give it a [prior], a
// [data] file and its [noise], as they do a formula.
//
// S is a struct that holds its keys under [model]. Exported fields with tags
// such as `toml:"rate"` may be numbers, booleans, strings, and slices or structs
// of those; `min:"0" max:"1"`, `positive:"true"` and `oneof:"a b"` bound them.
// They enter the cache keys.
type Model[S any] struct {
	Kind     string
	Defaults S
	// Columns names what the model reads from the data file, beside y.
	Columns []string
	// Source holds the files that the model's results depend on, usually an
	// embed.FS, so that editing them reruns its stages. If it is nil, any change
	// to the program does.
	Source fs.FS
	// Open makes the model. Each stage calls it, possibly several at once.
	Open func(ctx context.Context, settings S, data Data) (rto.Model, error)
}

// Data is the columns of a data file that a [Model] asked for.
type Data struct {
	design model.Design
}

// Rows returns the number of observations.
func (d Data) Rows() int { return len(d.Column("y")) }

// Column returns one of the model's Columns. The caller must not change it.
func (d Data) Column(name string) []float64 { return d.design.Columns.Get(name) }

func (m Model[S]) kind() (model.Kind, error) {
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
	digest, err := m.digest()
	return model.Kind{Name: m.Kind, Digest: digest, New: func() model.Settings {
		c := &custom[S]{model: m}
		_ = json.Unmarshal(defaults, &c.Values) // it succeeded above
		return c
	}}, err
}

func (m Model[S]) digest() (string, error) {
	if m.Source != nil {
		return code.Tree(m.Source)
	}
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	program, err := os.ReadFile(path)
	return fmt.Sprintf("%x", sha256.Sum256(program)), err
}

// custom is the settings of a Model.
type custom[S any] struct {
	Values S `json:"values"`
	model  Model[S]
}

func (c *custom[S]) Keys() any              { return &c.Values }
func (*custom[S]) Check(model.Design) error { return nil }

func (c *custom[S]) Columns([]string) (columns []model.Column, err error) {
	for _, name := range c.model.Columns {
		columns = append(columns, model.Column{Name: name, Min: math.Inf(-1), Max: math.Inf(1)})
	}
	return columns, nil
}

func (c *custom[S]) Open(ctx context.Context, d model.Design) (rto.Model, error) {
	return c.model.Open(ctx, c.Values, Data{d})
}
