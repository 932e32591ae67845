package problem

import (
	"encoding/json"
	"fmt"

	"github.com/rtolab/rtolab/stages/model"
)

// A ModelRef is a model's settings in the form that keys hash and workers receive.
type ModelRef struct {
	ModelIdentity json.RawMessage `json:"model"`
	ModelKind     string          `json:"model_kind" key:"-"`
	ModelSettings json.RawMessage `json:"model_settings" key:"-"`
	Models        []model.Kind    `json:"-"`
}

// NewModelRef refers to settings of the named kind.
func NewModelRef(kinds []model.Kind, kind string, settings model.Settings) (ModelRef, error) {
	complete, err := json.Marshal(Keys(settings))
	if err != nil {
		return ModelRef{}, err
	}
	if identifier, ok := settings.(model.Identifier); ok {
		settings = identifier.Identity()
	}
	identity, err := Identity(kind, Keys(settings))
	return ModelRef{identity, kind, complete, kinds}, err
}

// Settings returns the settings that r refers to.
func (r ModelRef) Settings() (model.Settings, error) {
	for _, kind := range r.Models {
		if kind.Name == r.ModelKind {
			settings := kind.New()
			return settings, json.Unmarshal(r.ModelSettings, Keys(settings))
		}
	}
	return nil, fmt.Errorf("this program has no model of kind %q", r.ModelKind)
}

// A Wrapper is settings that keep their keys in a struct of another type.
type Wrapper interface {
	WrappedKeys() any
}

// Keys returns the pointer to the struct that holds the keys of the settings.
func Keys(s model.Settings) any {
	if wrapper, ok := s.(Wrapper); ok {
		return wrapper.WrappedKeys()
	}
	return s
}

// QuantityOf returns what a model's results are given in, with defaults filled in.
func QuantityOf(s model.Settings) model.Quantity {
	var q model.Quantity
	if reporter, ok := s.(model.Reporter); ok {
		q = reporter.Quantity()
	}
	if q.Name == "" {
		q.Name = "theta"
	}
	if q.Symbol == "" {
		q.Symbol = q.Name
	}
	if q.Of == nil {
		q.Of = func(dst, u []float64) { copy(dst, u) }
	}
	return q
}
