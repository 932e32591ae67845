// Package model is all that a forward model can offer to an experiment. The
// built-in models use it just as yours do.
//
// A [Kind] makes [Settings], whose one method opens the model. The settings say
// more by having the methods of any of these interfaces:
//
//   - [Reader]: the columns that it reads from the data file.
//   - [Checker]: an early check of its keys.
//   - [Parameterized]: its own parameters and their prior.
//   - [Gridded]: the grid that its parameters lie on, which gives field figures.
//   - [Reporter]: the quantity that results are given in, such as exp(u).
//   - [Costly]: what an evaluation costs.
//   - [Synthesizer] and [Illustrator]: made-up data, and the solution behind it.
//   - [Identifier]: which of its keys do not affect the results.
//   - [Symbolic]: which parameters it depends on.
//
// Give the Kind to the function Main of the module's root package.
package model

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"reflect"

	"github.com/rtolab/rtolab/rto"
)

// A Kind is a value of model.kind.
type Kind struct {
	Name string
	// New returns the default settings, which share no memory with earlier ones.
	New func() Settings
	// Source holds all the Go files of the model, and any other file that its
	// results depend on; it is usually an embed.FS. Editing those files, or
	// changing a module that they import, reruns the model's stages. If Source is
	// nil, or imports a package that has no version and is not in it, any change
	// to the program does.
	Source fs.FS
}

// Definition returns the kind itself, or says what it lacks.
func (k Kind) Definition() (Kind, error) {
	if k.Name == "" || k.New == nil {
		return k, errors.New("a kind of model needs a Name and a New function")
	}
	if t := reflect.TypeOf(k.New()); t == nil || t.Kind() != reflect.Pointer || t.Elem().Kind() != reflect.Struct {
		return k, fmt.Errorf("the settings of model %q must be a pointer to a struct", k.Name)
	}
	return k, nil
}

// Settings is the [model] table of one kind, as a pointer to a struct.
//
// Exported fields with tags such as `toml:"rate"` are its keys. They may be
// numbers, booleans, strings, and slices or structs of those; the tags
// `min:"0" max:"1"`, `positive:"true"` and `oneof:"a b"` bound them.
//
// The settings reach the cache keys and the stages as JSON. A field that
// encoding/json leaves out is therefore back at its default in Open.
type Settings interface {
	// Open makes the model. Each stage calls it, possibly several at once.
	Open(ctx context.Context, design Design) (rto.Model, error)
}

// A Reader takes inputs from the data file, and gives one observation for each
// row. Any other model has fixed outputs, which the rows must match in order.
type Reader interface {
	// Inputs lists the columns to read, given the names of the parameters.
	Inputs(parameters []string) ([]Input, error)
}

// A Checker refuses bad settings before any stage runs.
type Checker interface {
	// Check should be quick and start nothing. It may fill in settings whose
	// defaults depend on others. Only Inputs is called before it.
	Check(design Design) error
}

// A Parameterized model brings its own parameters u, with a Gaussian prior.
// For any other, the experiment lists them.
type Parameterized interface {
	Size() int
	Prior() (rto.Prior, error)
}

// A Gridded model has parameters that form a field.
type Gridded interface {
	// Grid returns a field without values, with one place for each parameter.
	Grid() Field
}

// A Reporter names its results, and may give them in other variables than u.
type Reporter interface {
	Quantity() Quantity
}

// A Quantity is what the posterior is summarized in. It has one component for
// each parameter.
type Quantity struct {
	Name   string   // "kappa" names the components kappa[1], kappa[2], …
	Names  []string // in place of those, if not nil
	Symbol string   // for figures, such as "κ"; empty for Name
	Log    bool     // whether it is positive, and best coloured by its logarithm
	// Of stores the quantity at u in dst. It is nil if the quantity is u itself.
	Of func(dst, u []float64)
}

// A Costly model says what its evaluations cost. That sets the size of batches
// and the defaults of map.starts and sampler.solver. The cost of any other model
// is measured.
type Costly interface {
	Cost(observations int) Cost
}

// A Cost is a rough estimate, which must not depend on the machine.
type Cost struct {
	Seconds      float64 // of one evaluation; zero to have it measured
	DearJacobian bool    // whether a Jacobian costs many evaluations
}

// A Synthesizer makes up data, for experiments that name no data file.
type Synthesizer interface {
	Settings
	Synthetic() Synthetic
	// Synthesize is called on [Synthetic.Generator].
	Synthesize(ctx context.Context, seed uint64) (Truth, error)
}

// Synthetic describes made-up data before they are made.
type Synthetic struct {
	Observations int
	Sigma        float64 // the default of noise.sigma
	// Generator is the settings that make the data, such as those of a finer mesh.
	// Points whose generators are equal share their data. Nil means the model's own.
	Generator Synthesizer
}

// Truth is made-up data without their noise.
type Truth struct {
	U      Field // the true parameters, on the generator's grid if it has one
	Inputs Columns
	Y      []float64
}

// An Illustrator is a generator that can show the solution behind its data, for
// the figure "setup".
type Illustrator interface {
	// Illustrate returns named fields for the true parameters u: for a problem that
	// depends on time, one at each of the figure's times. A name may end in a
	// symbol, as "Source term: f" does. In one dimension the data are drawn over the
	// last field, at the input x.
	Illustrate(u, times []float64) ([]Field, error)
}

// An Identifier has settings that cannot change a result, such as a server's
// address or the spacing of a formula.
type Identifier interface {
	// Identity returns the settings without those. Cache keys hash it.
	Identity() Settings
}

// A Symbolic model knows which parameters it depends on, so that an experiment
// can be told about the others.
type Symbolic interface {
	// Uses returns the names that its formulas mention.
	Uses() []string
}

// Invalid is an error in one key of the [model] table. Inputs and Check return
// it so that the message can give the key's file and line.
type Invalid struct {
	Key string
	Err error
}

// Invalidf returns an [Invalid].
func Invalidf(key, format string, args ...any) error {
	return &Invalid{key, fmt.Errorf(format, args...)}
}

func (e *Invalid) Error() string { return e.Key + ": " + e.Err.Error() }
func (e *Invalid) Unwrap() error { return e.Err }
