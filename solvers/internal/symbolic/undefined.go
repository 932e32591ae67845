package symbolic

import "math"

// undefined looks for an innermost term of t that the data alone leave without
// a value, in a row where it is sure to be used. If used is nil, t is used in
// every row.
func (s *Scope) undefined(t *term, nodes map[*term]Node, used []bool) (*term, int) {
	if x, known := s.constant(nodes[t]); known && !math.IsNaN(x) {
		return nil, 0
	}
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
