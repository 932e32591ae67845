package symbolic

import "slices"

// A Switch is a comparison, or a sign, whose gap (the left side less the right)
// is linear in time. It changes once, at a time that is known beforehand, so
// the graph holds it as a scalar input.
type Switch struct {
	Entry      int // of the input
	Gap, Slope Node
	Delay      Node // the time until the gap is zero
	op         operation
	input      Node
}

// Value returns what the input must be for a gap of the given sign.
func (s *Switch) Value(gap float64) float64 { return s.op.at(gap, 0) }

// Switches returns those of the rates so far.
func (s *Scope) Switches() []Switch { return s.switches }

// InsertRate is [Scope.Insert] for a OneRow scope, whose only series are time
// and the states. It makes a [Switch] of each jump in time, and refuses any
// other jump: a solver could step over it, and derivatives would miss its motion.
func (s *Scope) InsertRate(e *Expression, time Node, states []Node) (Node, error) {
	nodes := map[*term]Node{}
	err := s.resolve(e, e.root, nodes)
	e.root.walk(func(t *term) {
		if err == nil && (t.op.compares() || t.op == opSign) {
			err = s.insertSwitch(e, t, nodes, time, states)
		}
	})
	if err != nil {
		return 0, err
	}
	return s.finish(e, nodes)
}

func (s *Scope) insertSwitch(e *Expression, t *term, nodes map[*term]Node, time Node, states []Node) error {
	gap := s.insert(t.operands[0], nodes, opMultiply)
	if t.op != opSign {
		gap = s.apply(opSubtract, gap, s.insert(t.operands[1], nodes, opMultiply))
	}
	if s.nodes[gap].scalar {
		return nil
	}
	slope := s.Gradient(gap, []Node{time})[0]
	uses := needed(s.nodes, []Node{gap})
	switch {
	case slices.ContainsFunc(states, func(state Node) bool { return uses[state] }):
		return e.ErrorAt(t.position, "a rate cannot jump at a value of a state; write it with min, max or abs, or as a smooth step such as tanh")
	case !s.nodes[slope].scalar || slices.ContainsFunc(s.switches, func(other Switch) bool { return uses[other.input] }):
		return e.ErrorAt(t.position, "a rate can jump only at a stated time; compare time with numbers, columns or parameters, as in t > 2 and t < 5")
	case t.op == opEqual || t.op == opUnequal:
		return e.ErrorAt(t.position, "a rate at a single instant has no effect; give it a duration, as in t > 2 and t < 2.1, or put it in the initial value")
	}
	i := slices.IndexFunc(s.switches, func(other Switch) bool { return other.op == t.op && other.Gap == gap })
	if i < 0 {
		i = len(s.switches)
		entry, delay := s.Reserve(1), s.apply(opDivide, gap, s.apply(opMultiply, s.Number(-1), slope))
		s.switches = append(s.switches, Switch{Entry: entry, Gap: gap, Slope: slope, Delay: delay, op: t.op, input: s.Input(entry, nil)})
	}
	nodes[t] = s.switches[i].input
	return nil
}
