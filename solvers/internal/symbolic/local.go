package symbolic

import "math"

// A local is an input that holds one row's value of a column, or of a
// parameter with labels.
type local struct {
	name   string
	entry  int
	values []float64
	slot   Slot // if values is nil
}

func (s *Scope) local(l local) Node {
	l.entry = s.Reserve(1)
	s.locals = append(s.locals, l)
	return s.Input(l.entry, nil)
}

// Load sets the inputs of a OneRow scope to their values in a row. The inputs
// must already hold the parameters.
func (s *Scope) Load(inputs []float64, row int) {
	for i := range s.locals {
		if l := &s.locals[i]; l.values != nil {
			inputs[l.entry] = l.values[row]
		} else {
			inputs[l.entry] = inputs[l.slot.First+l.slot.Index[row]]
		}
	}
}

// Differs returns a name that a OneRow scope has used, and that does not stand
// for the same thing in the rows i and j.
func (s *Scope) Differs(i, j int) (name string, found bool) {
	for _, l := range s.locals {
		if l.values == nil && l.slot.Index[i] != l.slot.Index[j] {
			return l.name, true
		}
		if l.values != nil && l.values[i] != l.values[j] && !(math.IsNaN(l.values[i]) && math.IsNaN(l.values[j])) {
			return l.name, true
		}
	}
	return "", false
}
