package symbolic

import "slices"

// A Scope adds expressions to a graph, whose first inputs are the parameters.
type Scope struct {
	Graph
	// Scalar refuses whatever differs from row to row.
	Scalar bool
	// DataOnly refuses parameters.
	DataOnly bool
	// OneRow makes each column, and each parameter with labels, a scalar input,
	// which [Scope.Load] sets to its value in a row.
	OneRow bool

	names                        map[string]*meaning
	defined, parameters, columns []string
	leaves                       map[reference]Node
	slots                        []Slot
	locals                       []local
	switches                     []Switch
}

// A reference is a way of writing a variable.
type reference struct {
	name, label       string
	subscripted, text bool
}

// NewScope checks a binding, and keeps its slices.
func NewScope[C Column](b Binding[C]) (*Scope, error) {
	s := &Scope{
		Graph: Graph{rows: b.Rows, shared: map[step]Node{}, numbers: map[uint64]Node{}, rules: map[string]*Expression{}},
		names: map[string]*meaning{}, leaves: map[reference]Node{},
	}
	return s, declare(s, b)
}

// Insert adds e to the graph. Any error is an [*Error].
func (s *Scope) Insert(e *Expression) (Node, error) {
	nodes := map[*term]Node{}
	if err := s.resolve(e, e.root, nodes); err != nil {
		return 0, err
	}
	return s.finish(e, nodes)
}

// finish adds the terms of e that nodes lacks.
func (s *Scope) finish(e *Expression, nodes map[*term]Node) (Node, error) {
	root := s.insert(e.root, nodes, opMultiply)
	if t, row := s.undefined(e.root, nodes, nil); t != nil {
		if s.Scalar || s.OneRow {
			return 0, e.ErrorAt(t.position, "this has no value, whatever the parameters are")
		}
		return 0, e.ErrorAt(t.position, "this has no value in data row %d, whatever the parameters are", row+1)
	}
	return root, nil
}

// resolve stores the node of each variable and label of t in nodes. A text
// column stands for its indices, and a label for its own.
func (s *Scope) resolve(e *Expression, t *term, nodes map[*term]Node) (err error) {
	if t.op == opVariable {
		nodes[t], err = s.variable(e, t)
		return err
	}
	for _, operand := range t.operands {
		if err := s.resolve(e, operand, nodes); err != nil {
			return err
		}
	}
	for k, operand := range t.operands {
		if operand.op == opLabel {
			index, err := find(e, operand, s.names[t.operands[1-k].name].labels)
			if err != nil {
				return err
			}
			nodes[operand] = s.Number(float64(index))
		}
	}
	return nil
}

// find returns the index of t's label in a column.
func find(e *Expression, t *term, c *TextColumn) (int, error) {
	index := slices.Index(c.Labels, t.label)
	if index < 0 {
		return 0, e.ErrorAt(t.position, "the column %s has no label %s; its labels are %s", Quote(c.Name), quoteLabel(t.label), list(c.Labels, quoteLabel))
	}
	return index, nil
}

func (s *Scope) variable(e *Expression, t *term) (Node, error) {
	m, name := s.names[t.name], Quote(t.name)
	switch {
	case m == nil:
		return 0, e.ErrorAt(t.position, "%s is neither a parameter nor a data column; %s", name, s.nameHint(t.name))
	case m.parameter && s.DataOnly:
		return 0, e.ErrorAt(t.position, "%s is a parameter, and only columns and fixed numbers can be used here", name)
	case t.subscripted && (!m.parameter || m.labels == nil):
		return 0, e.ErrorAt(t.position, "%s is not a parameter with a value for each label, so it takes no [ ]; for grouping, use round brackets", name)
	case t.text && (m.parameter || m.labels == nil):
		return 0, e.ErrorAt(t.position, "%s is not a text column, so it cannot be compared with a label; write a number without quotes", name)
	case m.defined:
		return m.node, nil
	case s.Scalar && slices.Contains(s.columns, t.name):
		return 0, e.ErrorAt(t.position, "%s is a data column, and only parameters and fixed numbers can be used here", name)
	case s.Scalar && m.labels != nil && !t.subscripted:
		return 0, e.ErrorAt(t.position, "%s has a value for each label of %s; choose one, as in %s", name, Quote(m.labels.Name), Subscript(t.name, m.labels.Labels[0]))
	case !t.text && !m.parameter && m.values == nil:
		return 0, e.ErrorAt(t.position, "%s is a text column; compare it with a label, as in %[1]s == %s", name, quoteLabel(m.labels.Labels[0]))
	}
	key := reference{t.name, t.label, t.subscripted, t.text}
	if leaf, ok := s.leaves[key]; ok {
		return leaf, nil
	}
	switch {
	case t.text:
		indices := make([]float64, s.rows)
		for row, index := range m.labels.Index {
			indices[row] = float64(index)
		}
		s.leaves[key] = s.data(t.name, indices)
	case t.subscripted:
		index, err := find(e, t, m.labels)
		if err != nil {
			return 0, err
		}
		s.leaves[key] = s.slot(t.name, Slot{First: m.first + index, Count: 1})
	case !m.parameter:
		s.leaves[key] = s.data(t.name, m.values)
	case m.labels == nil:
		s.leaves[key] = s.slot(t.name, Slot{First: m.first, Count: 1})
	default:
		s.leaves[key] = s.slot(t.name, Slot{First: m.first, Count: len(m.labels.Labels), Index: m.labels.Index})
	}
	return s.leaves[key], nil
}

func (s *Scope) data(name string, values []float64) Node {
	if s.OneRow && len(values) > 1 {
		return s.local(local{name: name, values: values})
	}
	return s.column(values)
}

func (s *Scope) slot(name string, slot Slot) Node {
	if s.OneRow && slot.Index != nil {
		slot.Node = s.local(local{name: name, slot: slot})
	} else {
		slot.Node = s.Input(slot.First, slot.Index)
	}
	s.slots = append(s.slots, slot)
	return slot.Node
}
