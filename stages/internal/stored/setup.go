package stored

import (
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/model"
)

// The tables of the stages before sampling.
const (
	Truth    Table[model.Field] = "truth"    // data, if synthetic: "u" and "quantity"
	Modes    Table[Mode]        = "mode"     // map: the best mode first
	Triplets Table[Triplet]     = "triplets" // svd
)

// Fields is a set of named fields.
type Fields []model.Field

// Get returns the field with the given name, or an empty one.
func (f Fields) Get(name string) model.Field {
	for _, field := range f {
		if field.Name == name {
			return field
		}
	}
	return model.Field{}
}

// A Mode is a result of the MAP search.
type Mode struct {
	V          []float64 `arrow:"v"`
	U          []float64 `arrow:"u"`
	Quantity   []float64 `arrow:"quantity"` // U in the variables that results are given in
	F          []float64 `arrow:"fitted"`
	G          []float64 `arrow:"residual"`
	Status     string    `arrow:"status"`
	Distance   float64   `arrow:"distance"`
	Iterations int       `arrow:"iterations"`
}

// A Triplet is one singular value of ∇G at a mode, with its vectors.
type Triplet struct {
	Mode   int       `arrow:"mode,optional"`
	Lambda float64   `arrow:"lambda"`
	Psi    []float64 `arrow:"psi"`
	Phi    []float64 `arrow:"phi"`
}

// ReadModes reads a map entry.
func ReadModes(e *pipeline.Entry) (modes []*rto.Mode, err error) {
	rows, err := Modes.Read(e)
	for _, row := range rows {
		modes = append(modes, &rto.Mode{V: row.V, U: row.U, F: row.F, G: row.G, Distance: row.Distance})
	}
	return modes, err
}

// ReadSubspaces reads the SVD at each of the given number of modes. It returns
// nil if the entry is.
func ReadSubspaces(e *pipeline.Entry, modes int) ([]*rto.Subspace, error) {
	if e == nil {
		return nil, nil
	}
	subspaces := make([]*rto.Subspace, modes)
	for k := range subspaces {
		subspaces[k] = &rto.Subspace{}
	}
	triplets, err := Triplets.Read(e)
	for _, t := range triplets {
		s := subspaces[t.Mode]
		s.Lambda, s.Psi, s.Phi = append(s.Lambda, t.Lambda), append(s.Psi, t.Psi), append(s.Phi, t.Phi)
	}
	return subspaces, err
}
