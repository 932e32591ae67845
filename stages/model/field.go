package model

// A Field holds values at places in one to three dimensions, or a plain vector
// if it has no places.
//
// The places are the evenly spaced grid X1 × X2 × X3, whose last axis runs
// fastest. An axis that the field does not have is empty.
type Field struct {
	Name string    `arrow:"name"`
	X1   []float64 `arrow:"x1"`
	X2   []float64 `arrow:"x2"`
	X3   []float64 `arrow:"x3,optional"`
	// OnNodes says that the places are the nodes of a mesh, not its cells' centres.
	OnNodes bool `arrow:"on_nodes"`
	// X1Fastest makes the first axis run fastest.
	X1Fastest bool `arrow:"x1_fastest,optional"`
	// Scattered says that there is no grid: place j is (X1[j], X2[j], X3[j]).
	Scattered bool      `arrow:"scattered,optional"`
	Values    []float64 `arrow:"values"`
}

// Dimension returns the number of axes.
func (f Field) Dimension() int { return min(len(f.X1), 1) + min(len(f.X2), 1) + min(len(f.X3), 1) }

// Size returns the number of places.
func (f Field) Size() int {
	if f.Scattered {
		return len(f.X1)
	}
	return len(f.X1) * max(len(f.X2), 1) * max(len(f.X3), 1)
}

// Place returns the coordinates of value j. Those past the dimension are zero.
func (f Field) Place(j int) (x [3]float64) {
	axes, dimension := [3][]float64{f.X1, f.X2, f.X3}, f.Dimension()
	for k := range dimension {
		if !f.X1Fastest {
			k = dimension - 1 - k
		}
		x[k] = axes[k][j%len(axes[k])]
		if !f.Scattered {
			j /= len(axes[k])
		}
	}
	return x
}

// With returns other values at the same places.
func (f Field) With(name string, values []float64) Field {
	f.Name, f.Values = name, values
	return f
}

// Centres returns the centres of n equal cells that fill [0, length].
func Centres(n int, length float64) []float64 { return axis(n, 0.5, length, n) }

// Nodes returns the n + 1 ends of n equal cells that fill [0, length].
func Nodes(n int, length float64) []float64 { return axis(n+1, 0, length, n) }

func axis(places int, offset, length float64, cells int) []float64 {
	x := make([]float64, places)
	for j := range x {
		x[j] = (float64(j) + offset) * length / float64(cells)
	}
	return x
}
