package formula

import "github.com/rtolab/rtolab/solvers/internal/symbolic"

// A Binding says what the names in an expression stand for. Models keep its
// slices, which must not change afterwards. An error that has a place in the
// expression is an [*Error].
type Binding struct {
	Rows       int
	Parameters []Parameter // in the order of the vector u
	Constants  []Constant
	Columns    []Column
	// Texts may repeat a name of Columns, whose numbers then also serve as labels.
	Texts []TextColumn
}

// A Parameter has a Name, and is one entry of u if its field By is nil.
// Otherwise By points to a [TextColumn], the parameter is a run of entries, one
// for each label, and each row reads the entry of its own label.
type Parameter = symbolic.Parameter

// A Constant is a Name with a fixed Value.
type Constant = symbolic.Constant

// A Column is a named variable with one value for each row.
type Column struct {
	Name   string
	Values []float64
}

// A TextColumn is a Name with the label Labels[Index[i]] in row i.
type TextColumn = symbolic.TextColumn

// NewTextColumn returns the column of the given cells. Its labels are in order
// of first appearance.
func NewTextColumn(name string, cells []string) TextColumn {
	c := TextColumn{Name: name, Index: make([]int, len(cells))}
	index := map[string]int{}
	for row, cell := range cells {
		if _, seen := index[cell]; !seen {
			index[cell] = len(c.Labels)
			c.Labels = append(c.Labels, cell)
		}
		c.Index[row] = index[cell]
	}
	return c
}

// Names returns each entry of u as a formula would write it, such as a or k[ann].
func (b Binding) Names() []string {
	var names []string
	for _, p := range b.Parameters {
		if p.By == nil {
			names = append(names, Quote(p.Name))
			continue
		}
		for _, label := range p.By.Labels {
			names = append(names, symbolic.Subscript(p.Name, label))
		}
	}
	return names
}

// Bind returns the model whose observations are the values of e in each row.
// It takes the whole of u, whichever parameters e uses.
func (b Binding) Bind(e *Expression) (*Model, error) {
	scope, err := symbolic.NewScope(symbolic.Binding[Column](b))
	if err != nil {
		return nil, err
	}
	return newModel(scope, e, b.Rows)
}

// BindScalar returns the model with the one observation e, which can use no
// column, and a parameter with labels only one entry at a time.
func (b Binding) BindScalar(e *Expression) (*Model, error) {
	scope, err := symbolic.NewScope(symbolic.Binding[Column](b))
	if err != nil {
		return nil, err
	}
	scope.Scalar = true
	return newModel(scope, e, 1)
}

// Values returns the value of e, which can use no parameter, in each row. A
// value may be infinite, but an undefined one is an error.
func (b Binding) Values(e *Expression) ([]float64, error) {
	scope, err := symbolic.NewScope(symbolic.Binding[Column](b))
	if err != nil {
		return nil, err
	}
	scope.DataOnly = true
	root, err := scope.Insert(e.tree())
	if err != nil {
		return nil, exported(err)
	}
	return scope.Values(root), nil
}
