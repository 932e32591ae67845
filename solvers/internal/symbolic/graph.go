package symbolic

import (
	"math"
	"slices"
)

// A Graph is a computation on columns, in which each subexpression appears
// once and after its operands. Its leaves are numbers, columns of data, and
// entries of a vector of inputs.
type Graph struct {
	nodes   []node
	shared  map[step]Node
	numbers map[uint64]Node
	rules   map[string]*Expression
	rows    int
	inputs  int // the length of the vector of inputs
}

// A Node is a place in a [Graph].
type Node int

// A step is an operation on the nodes a and b. A unary one has b = a.
type step struct {
	op   operation
	a, b Node
}

type node struct {
	step
	scalar bool      // the same in every row
	fixed  bool      // the same for all inputs
	known  []float64 // the value of an opNumber
	// In row i an opVariable is the input entry if it is a scalar, entry+index[i]
	// if it has an index, and otherwise entry+i.
	entry int
	index []int
}

func (g *Graph) add(n node) Node {
	g.nodes = append(g.nodes, n)
	return Node(len(g.nodes) - 1)
}

// Reserve adds count entries to the vector of inputs, and returns the first.
func (g *Graph) Reserve(count int) int {
	g.inputs += count
	return g.inputs - count
}

// Inputs returns the length of the vector of inputs.
func (g *Graph) Inputs() int { return g.inputs }

// Input adds the input entry+index[i] in row i, or entry if index is nil.
func (g *Graph) Input(entry int, index []int) Node {
	return g.add(node{step: step{op: opVariable}, scalar: index == nil, entry: entry, index: index})
}

// Series adds the input entry+i in row i.
func (g *Graph) Series(entry int) Node {
	return g.add(node{step: step{op: opVariable}, entry: entry})
}

func (g *Graph) column(values []float64) Node {
	if len(values) == 1 {
		return g.Number(values[0])
	}
	return g.add(node{step: step{op: opNumber}, fixed: true, known: values})
}

// Number returns the node of a constant.
func (g *Graph) Number(x float64) Node {
	i, ok := g.numbers[math.Float64bits(x)]
	if !ok {
		i = g.add(node{step: step{op: opNumber}, scalar: true, fixed: true, known: []float64{x}})
		g.numbers[math.Float64bits(x)] = i
	}
	return i
}

// constant returns the value of node i if it is a single number.
func (g *Graph) constant(i Node) (float64, bool) {
	if n := &g.nodes[i]; n.scalar && n.fixed {
		return n.known[0], true
	}
	return 0, false
}

// Is reports whether node i is the constant x.
func (g *Graph) Is(i Node, x float64) bool {
	value, ok := g.constant(i)
	return ok && value == x
}

// apply returns the node op(a, b).
func (g *Graph) apply(op operation, a, b Node) Node {
	// A scalar goes first, where the kernels want it; otherwise any fixed order
	// lets a*b and b*a share a node.
	if op == opAdd || op == opMultiply || op == opChain {
		if x, y := g.nodes[a].scalar, g.nodes[b].scalar; y && !x || x == y && b < a {
			a, b = b, a
		}
	}
	s := step{op, a, b}
	i, ok := g.shared[s]
	if ok {
		return i
	}
	if i, ok = g.simplify(s); !ok {
		x, y := g.nodes[a], g.nodes[b]
		i = g.add(node{step: s, scalar: x.scalar && y.scalar, fixed: x.fixed && y.fixed})
	}
	g.shared[s] = i
	return i
}

// simplify returns a cheaper node with the value of s, if it knows one.
func (g *Graph) simplify(s step) (Node, bool) {
	a, aKnown := g.constant(s.a)
	b, bKnown := g.constant(s.b)
	product := s.op == opMultiply || s.op == opChain
	switch {
	case product && g.Is(s.a, 1):
		return s.b, true
	case product && g.Is(s.b, 1):
		return s.a, true
	case s.op == opChain && (g.Is(s.a, 0) || g.Is(s.b, 0)):
		return g.Number(0), true
	case aKnown && bKnown:
		return g.Number(s.op.at(a, b)), true
	case s.op == opPower && g.Is(s.b, 0.5):
		return g.apply(opSqrt, s.a, s.a), true
	case s.op == opPower && bKnown && b == math.Trunc(b) && math.Abs(b) <= 16:
		return g.integerPower(s.a, int(b)), true
	case s.op == opPower && g.nodes[s.a].fixed && !g.nodes[s.b].fixed && slices.Min(g.Values(s.a)) >= 0:
		// The logarithm is taken once, and exp is many times faster than pow.
		exponent := g.apply(opChain, s.b, g.apply(opLog, s.a, s.a))
		return g.apply(opExp, exponent, exponent), true
	}
	return 0, false
}

// integerPower returns aᵏ by repeated squaring.
func (g *Graph) integerPower(a Node, k int) Node {
	switch {
	case k < 0:
		return g.integerPower(g.apply(opDivide, g.Number(1), a), -k)
	case k == 0:
		return g.Number(1)
	case k%2 == 1:
		return g.apply(opMultiply, a, g.integerPower(a, k-1))
	}
	root := g.integerPower(a, k/2)
	return g.apply(opMultiply, root, root)
}

// insert adds each term of t that nodes lacks, with * read as the given
// product, and returns the node of t. The caller supplies the variables and
// the labels.
func (g *Graph) insert(t *term, nodes map[*term]Node, product operation) Node {
	if i, ok := nodes[t]; ok {
		return i
	}
	var of []Node
	for _, operand := range t.operands {
		of = append(of, g.insert(operand, nodes, product))
	}
	switch t.op {
	case opNumber:
		nodes[t] = g.Number(t.value)
	case opNegate:
		nodes[t] = g.apply(product, g.Number(-1), of[0])
	case opMultiply:
		nodes[t] = g.apply(product, of[0], of[1])
	case opIf:
		otherwise := g.apply(opNot, of[0], of[0])
		nodes[t] = g.apply(opAdd, g.apply(opWhen, of[0], of[1]), g.apply(opWhen, otherwise, of[2]))
	default:
		nodes[t] = g.apply(t.op, of[0], of[len(of)-1])
	}
	return nodes[t]
}

// needed marks the nodes that the roots are computed from, and the roots.
func needed(nodes []node, roots []Node) []bool {
	marks := make([]bool, len(nodes))
	for _, root := range roots {
		marks[root] = true
	}
	for i := len(nodes) - 1; i >= 0; i-- {
		if n := &nodes[i]; marks[i] && n.op >= 0 {
			marks[n.a], marks[n.b] = true, true
		}
	}
	return marks
}
