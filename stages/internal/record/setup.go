package record

// The tables of the stages before sampling.
const (
	Components Table[Component] = "components" // mesh
	Grid       Table[Field]     = "grid"       // mesh; absent if the parameters are no field
	Columns    Table[Vector]    = "columns"    // data: y, sigma, and what the model reads
	Covariance Table[Vector]    = "covariance" // data: the rows of the noise covariance, if any
	Truth      Table[Field]     = "truth"      // data, if synthetic: "u" and "quantity"
	Modes      Table[Mode]      = "mode"       // map
	Triplets   Table[Triplet]   = "triplets"   // svd
)

// A Component is one of the n parameters.
type Component struct {
	Name string `arrow:"name"`
}

// A Vector is a named list of numbers.
type Vector struct {
	Name   string    `arrow:"name"`
	Values []float64 `arrow:"values"`
}

// Vectors is a set of them.
type Vectors []Vector

// Get returns the values with the given name, or nil.
func (v Vectors) Get(name string) []float64 {
	for _, vector := range v {
		if vector.Name == name {
			return vector.Values
		}
	}
	return nil
}

// A Field holds values on the evenly spaced grid X1 × X2, with X2 running
// fastest. X2 is empty in one dimension, and X1 too for a plain vector.
type Field struct {
	Name    string    `arrow:"name"`
	X1      []float64 `arrow:"x1"`
	X2      []float64 `arrow:"x2"`
	OnNodes bool      `arrow:"on_nodes"` // as opposed to the centres of cells
	Values  []float64 `arrow:"values"`
}

// Dimension returns 0, 1 or 2.
func (f Field) Dimension() int { return min(len(f.X1), 1) + min(len(f.X2), 1) }

// With returns other values on the same grid.
func (f Field) With(name string, values []float64) Field {
	f.Name, f.Values = name, values
	return f
}

// Fields is a set of them.
type Fields []Field

// Get returns the field with the given name, or an empty one.
func (f Fields) Get(name string) Field {
	for _, field := range f {
		if field.Name == name {
			return field
		}
	}
	return Field{}
}

// A Mode is the result of the MAP search.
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

// A Triplet is one singular value of ∇G, with its vectors.
type Triplet struct {
	Lambda float64   `arrow:"lambda"`
	Psi    []float64 `arrow:"psi"`
	Phi    []float64 `arrow:"phi"`
}
