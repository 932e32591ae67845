package symbolic

import (
	"fmt"
	"slices"
)

// A Binding says what the names in an expression stand for. Package formula
// declares the same struct, and documents it.
type Binding[C Column] struct {
	Rows       int
	Parameters []Parameter
	Constants  []Constant
	Columns    []C
	Texts      []TextColumn
}

// A Parameter is one unknown, or one for each label of By.
type Parameter struct {
	Name string
	By   *TextColumn
}

// A Constant is a named number.
type Constant struct {
	Name  string
	Value float64
}

// A Column is a named variable with one value for each row. It is a constraint
// because the type itself belongs to package formula, which imports this one.
type Column interface{ ~column }

type column = struct {
	Name   string
	Values []float64
}

// A TextColumn has the label Labels[Index[i]] in row i.
type TextColumn struct {
	Name   string
	Labels []string
	Index  []int
}

// Check returns an error unless each of the rows has one label.
func (c *TextColumn) Check(rows int) error {
	if len(c.Index) != rows {
		return fmt.Errorf("the column %q has %d values but there are %d rows", c.Name, len(c.Index), rows)
	}
	if row := slices.IndexFunc(c.Index, func(k int) bool { return k < 0 || k >= len(c.Labels) }); row >= 0 {
		return fmt.Errorf("the column %q has %d labels, but row %d has the index %d", c.Name, len(c.Labels), row+1, c.Index[row])
	}
	if len(slices.Compact(slices.Sorted(slices.Values(c.Labels)))) < len(c.Labels) {
		return fmt.Errorf("the column %q lists a label twice", c.Name)
	}
	return nil
}

// A meaning is what one name stands for.
type meaning struct {
	parameter bool
	first     int         // a parameter's first entry
	labels    *TextColumn // a text column, or the one that a parameter is by
	values    []float64   // a column or a constant
	defined   bool
	node      Node // of a name that Define gave
}

// declare checks b, and records its names.
func declare[C Column](s *Scope, b Binding[C]) error {
	if b.Rows < 1 {
		return fmt.Errorf("a formula needs at least one row of data, not %d", b.Rows)
	}
	for _, p := range b.Parameters {
		count := 1
		if p.By != nil {
			if err := p.By.Check(b.Rows); err != nil {
				return err
			}
			count = len(p.By.Labels)
		}
		if err := s.declareParameter(p.Name, &meaning{parameter: true, first: s.Reserve(count), labels: p.By}); err != nil {
			return err
		}
	}
	for _, c := range b.Constants {
		if err := s.declareParameter(c.Name, &meaning{values: []float64{c.Value}}); err != nil {
			return err
		}
	}
	const taken = "the column %q has the name of a parameter or of another column; rename one"
	for _, given := range b.Columns {
		c := column(given)
		if s.names[c.Name] != nil {
			return fmt.Errorf(taken, c.Name)
		}
		if len(c.Values) != b.Rows {
			return fmt.Errorf("the column %q has %d values but there are %d rows", c.Name, len(c.Values), b.Rows)
		}
		s.names[c.Name] = &meaning{values: c.Values}
		s.columns = append(s.columns, c.Name)
	}
	for _, c := range b.Texts {
		if s.names[c.Name] == nil {
			s.names[c.Name] = &meaning{}
			s.columns = append(s.columns, c.Name)
		}
		if s.names[c.Name].labels != nil || slices.Contains(s.parameters, c.Name) {
			return fmt.Errorf(taken, c.Name)
		}
		if err := c.Check(b.Rows); err != nil {
			return err
		}
		s.names[c.Name].labels = &c
	}
	return nil
}

func (s *Scope) declareParameter(name string, m *meaning) error {
	if s.names[name] != nil {
		return fmt.Errorf("two parameters are named %q", name)
	}
	if isPi(name) {
		return fmt.Errorf("%s is the constant 3.14159...; give the parameter another name", name)
	}
	s.names[name] = m
	s.parameters = append(s.parameters, name)
	return nil
}

// Define makes a name stand for a node, in place of any column of that name.
// It returns false if the name is taken otherwise.
func (s *Scope) Define(name string, node Node) bool {
	if isPi(name) || slices.Contains(s.parameters, name) || s.names[name] != nil && s.names[name].defined {
		return false
	}
	s.names[name] = &meaning{defined: true, node: node}
	s.columns = slices.DeleteFunc(s.columns, func(column string) bool { return column == name })
	s.defined = append(s.defined, name)
	return true
}
