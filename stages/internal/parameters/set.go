// Package parameters reads the tables [parameters] and [derived], and the keys
// that name parameters, and turns them into the parts of a [hierarchy.Problem].
//
// A [Set] is plain data, for cache keys and workers. Laid
// over the data, whose labels size the parameters with a key by, it is a [Vector].
// Errors in the settings are [model.Invalid], with the whole dotted key.
package parameters

import (
	"slices"

	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/stages/model"
)

// A Set is the parameters of an experiment, and all that names them.
type Set struct {
	Parameters []Parameter `json:"parameters"`
	Derived    []Derived   `json:"derived"`
	// Sigma is noise.sigma, if it depends on a parameter that is not fixed.
	Sigma string `json:"noise.sigma"`
	// Own says that the model brings a prior of its own, which OwnScale multiplies.
	Own      bool     `json:"own"`
	OwnScale Argument `json:"prior.scale"`
	// Symbolic says that the model takes its parameters by name.
	Symbolic bool `json:"symbolic"`

	named []string // by a prior or by noise.sigma, as far as the file has been read
}

// A Parameter is one line of [parameters].
type Parameter struct {
	Name  string  `json:"name"`
	Kind  string  `json:"kind"`
	Value float64 `json:"value"` // if it is fixed
	// Location and Scale are the prior's two arguments, whatever its keys call them.
	Location Argument `json:"location"`
	Scale    Argument `json:"scale"`
	Shape    float64  `json:"shape"`
	Lower    *float64 `json:"lower"` // the truncation
	Upper    *float64 `json:"upper"`
	Start    *float64 `json:"start"`
	By       string   `json:"by"`
	Count    int      `json:"count"` // of a vector or a field; otherwise zero
	Field    *Field   `json:"field"`
	// Input says that the model takes it. Before [Set.Assign], nil leaves that open.
	Input *bool `json:"input"`
}

// An Argument of a prior is a number, or else the parameter with the given name.
type Argument struct {
	Value float64 `json:"value"`
	Name  string  `json:"name"`
	Key   string  `json:"-"` // the one that gave it, for messages
}

// Derived is one line of [derived].
type Derived struct {
	Name       string `json:"name"`
	Expression string `json:"expression"`
}

const fixed = "fixed"

func (p *Parameter) key(key string) string {
	if key == "" {
		return "parameters." + p.Name
	}
	return "parameters." + p.Name + "." + key
}

func (p *Parameter) isInput() bool { return p.Input != nil && *p.Input }

func (s *Set) find(name string) *Parameter {
	if i := slices.IndexFunc(s.Parameters, func(p Parameter) bool { return p.Name == name }); i >= 0 {
		return &s.Parameters[i]
	}
	return nil
}

// Names returns those of the parameters, fixed ones included.
func (s *Set) Names() (names []string) {
	for _, p := range s.Parameters {
		names = append(names, p.Name)
	}
	return names
}

// Fields returns the Matérn fields, in order. A nil Set has none.
func (s *Set) Fields() (fields []*Field) {
	if s == nil {
		return nil
	}
	for _, p := range s.Parameters {
		if p.Field != nil {
			fields = append(fields, p.Field)
		}
	}
	return fields
}

// Groups returns the columns that the keys by name.
func (s *Set) Groups() (inputs []model.Input) {
	for _, p := range s.Parameters {
		if input := (model.Input{Name: p.By, Labelled: true}); p.By != "" && !slices.Contains(inputs, input) {
			inputs = append(inputs, input)
		}
	}
	return inputs
}

// UnknownScales reports whether a noise level or a prior's scale is unknown.
func (s *Set) UnknownScales() bool {
	return s.Sigma != "" || s.OwnScale.Name != "" || slices.ContainsFunc(s.Parameters, func(p Parameter) bool { return p.Scale.Name != "" })
}

// Constants returns the fixed parameters.
func (s *Set) Constants() (constants []model.Constant) {
	for _, p := range s.Parameters {
		if p.Kind == fixed {
			constants = append(constants, model.Constant{Name: p.Name, Value: p.Value})
		}
	}
	return constants
}

// variables returns the names in an expression that is known to parse.
func variables(expression string) (names []string) {
	if e, err := formula.Parse(expression); err == nil {
		for _, v := range e.Variables() {
			names = append(names, v.Name)
		}
	}
	return names
}
