package model

import "strconv"

// A Design is what a model is given beside its settings. It must not change it.
type Design struct {
	// Parameters lists those that the experiment names, in the order of u. It is
	// empty for a [Parameterized] model.
	Parameters []Parameter
	// Constants lists the fixed parameters of a [Symbolic] model. Any other model
	// has them among its Parameters.
	Constants []Constant
	// Inputs holds the columns that a [Reader] asked for.
	Inputs Columns
	// Y and Sigma are the observations and their known noise levels. In Check,
	// Sigma is nil, and Y and Inputs are too if the data are synthetic.
	Y, Sigma []float64

	// Only Check gets these, since they enter no cache key.
	Folder  string   // that of the experiment file, for settings that name files
	Headers []string // the names of all columns of the data file, for messages
}

// A Parameter is a run of consecutive entries of u under one name.
type Parameter struct {
	Name string
	Size int
	// By names the input that it has one entry for each label of, if there is one.
	By string
}

// A Constant is a parameter whose value the experiment fixes.
type Constant struct {
	Name  string
	Value float64
}

// An Input is a column that a model asks for.
type Input struct {
	Name string
	// Min and Max bound its values, unless both are zero.
	Min, Max float64
	// Labelled reads it as text.
	Labelled bool
	// Optional leaves it to Check to complain if the file has no such column.
	Optional bool
}

// A Column is a named list of numbers, or of labels.
type Column struct {
	Name   string
	Values []float64
	// Labels lists the distinct texts of a labelled column. Its Values are then
	// indices into Labels.
	Labels []string
}

// Text returns the value in a row: its label, or else the number.
func (c Column) Text(row int) string {
	if c.Labels != nil {
		return c.Labels[int(c.Values[row])]
	}
	return strconv.FormatFloat(c.Values[row], 'g', -1, 64)
}

// Columns is a table.
type Columns []Column

// Find returns the column with the given name, and whether there is one.
func (c Columns) Find(name string) (Column, bool) {
	for _, column := range c {
		if column.Name == name {
			return column, true
		}
	}
	return Column{}, false
}

// Get returns the values of the column with the given name, or nil.
func (c Columns) Get(name string) []float64 {
	column, _ := c.Find(name)
	return column.Values
}
