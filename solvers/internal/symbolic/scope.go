package symbolic

import (
	"cmp"
	"math"
	"slices"
)

// A Scope adds expressions to a graph, whose first inputs are the parameters.
type Scope struct {
	Graph
	// Scalar refuses whatever differs from row to row.
	Scalar bool
	// DataOnly refuses parameters.
	DataOnly bool

	names                        map[string]*meaning
	defined, parameters, columns []string
	leaves                       map[reference]Node
	slots                        []Slot
}

// A reference is a way of writing a variable.
type reference struct {
	name, label       string
	subscripted, text bool
}

// A Slot is a use of the parameters: row i reads the entry First+Index[i] of
// them, or First if Index is nil.
type Slot struct {
	Node         Node
	First, Count int
	Index        []int
}

// NewScope checks a binding, and keeps its slices.
func NewScope(b Binding) (*Scope, error) {
	s := &Scope{
		Graph: Graph{rows: b.Rows, shared: map[step]Node{}, numbers: map[uint64]Node{}, rules: map[string]*Expression{}},
		names: map[string]*meaning{}, leaves: map[reference]Node{},
	}
	return s, s.declare(b)
}

// Slots returns the uses of the parameters so far, those with no index first.
func (s *Scope) Slots() []Slot {
	return slices.SortedStableFunc(slices.Values(s.slots), func(a, b Slot) int {
		return cmp.Or(cmp.Compare(len(a.Index), len(b.Index)), cmp.Compare(a.First, b.First))
	})
}

// Entries returns, in order, the entries of the parameters that the slots span.
func Entries(slots []Slot) []int {
	var entries []int
	for _, slot := range slots {
		for k := range slot.Count {
			entries = append(entries, slot.First+k)
		}
	}
	slices.Sort(entries)
	return slices.Compact(entries)
}

// Nodes returns the node of each slot.
func Nodes(slots []Slot) []Node {
	nodes := make([]Node, len(slots))
	for j, slot := range slots {
		nodes[j] = slot.Node
	}
	return nodes
}

// Insert adds e to the graph. Any error is an [*Error].
func (s *Scope) Insert(e *Expression) (Node, error) {
	nodes := map[*term]Node{}
	if err := s.resolve(e, e.root, nodes); err != nil {
		return 0, err
	}
	root := s.insert(e.root, nodes, opMultiply)
	if t, row := s.undefined(e.root, nodes, nil); t != nil {
		if s.Scalar {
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
		s.leaves[key] = s.column(indices)
	case t.subscripted:
		index, err := find(e, t, m.labels)
		if err != nil {
			return 0, err
		}
		s.leaves[key] = s.slot(m.first+index, 1, nil)
	case !m.parameter:
		s.leaves[key] = s.column(m.values)
	case m.labels == nil:
		s.leaves[key] = s.slot(m.first, 1, nil)
	default:
		s.leaves[key] = s.slot(m.first, len(m.labels.Labels), m.labels.Index)
	}
	return s.leaves[key], nil
}

func (s *Scope) slot(first, count int, index []int) Node {
	input := s.Input(first, index)
	s.slots = append(s.slots, Slot{input, first, count, index})
	return input
}

// undefined looks for an innermost term of t that the data alone leave without
// a value, in a row where it is sure to be used. If used is nil, t is used in
// every row.
func (s *Scope) undefined(t *term, nodes map[*term]Node, used []bool) (*term, int) {
	row := -1
	if s.nodes[nodes[t]].fixed {
		for i, x := range s.Values(nodes[t]) {
			if math.IsNaN(x) && (used == nil || used[i]) {
				row = i
				break
			}
		}
		if row < 0 {
			return nil, 0
		}
		used = make([]bool, s.rows)
		used[row] = true
	} else if t.op == opAnd || t.op == opOr {
		return nil, 0 // either side may settle it
	}
	for k, operand := range t.operands {
		where := used
		if t.op == opIf && k > 0 {
			where = s.taken(nodes[t.operands[0]], k == 1, used)
		}
		if inner, row := s.undefined(operand, nodes, where); inner != nil {
			return inner, row
		}
	}
	if row < 0 {
		return nil, 0
	}
	return t, row
}

// taken marks those of the used rows in which a condition is sure to be as wanted.
func (s *Scope) taken(condition Node, want bool, used []bool) []bool {
	marks := make([]bool, s.rows)
	if s.nodes[condition].fixed {
		for i, c := range s.Values(condition) {
			marks[i] = (used == nil || used[i]) && holds(c) == want
		}
	}
	return marks
}
