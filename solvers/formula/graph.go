package formula

import (
	"math"
	"slices"
)

// A graph is a computation on columns, in which each subexpression appears
// once and after its operands. What needs no parameter is computed as it is
// added.
type graph struct {
	nodes   []node
	shared  map[step]int
	numbers map[uint64]int
	rules   map[string]*Expression
	stored  int // the length of all known values together
}

// A step is an operation on the nodes a and b. A unary one has b = a, and for
// opVariable a is the number of the input.
type step struct {
	op   operation
	a, b int
}

type node struct {
	step
	scalar bool      // the same in every row
	known  []float64 // the value of an opNumber
}

// maxStored bounds the columns computed from the data alone, to 2 GB.
const maxStored = 1 << 28

func newGraph() *graph {
	return &graph{shared: map[step]int{}, numbers: map[uint64]int{}, rules: map[string]*Expression{}}
}

func (g *graph) add(n node) int {
	g.nodes = append(g.nodes, n)
	g.stored += len(n.known)
	return len(g.nodes) - 1
}

func (g *graph) input(j int) int { return g.add(node{step: step{op: opVariable, a: j}, scalar: true}) }

func (g *graph) column(values []float64) int {
	if len(values) == 1 {
		return g.number(values[0])
	}
	return g.add(node{step: step{op: opNumber}, known: values})
}

func (g *graph) number(x float64) int {
	i, ok := g.numbers[math.Float64bits(x)]
	if !ok {
		i = g.add(node{step: step{op: opNumber}, scalar: true, known: []float64{x}})
		g.numbers[math.Float64bits(x)] = i
	}
	return i
}

// is reports whether node i is the constant x.
func (g *graph) is(i int, x float64) bool {
	return len(g.nodes[i].known) == 1 && g.nodes[i].known[0] == x
}

// apply returns the node op(a, b).
func (g *graph) apply(op operation, a, b int) int {
	// A scalar goes first, where the kernels want it; otherwise any fixed order
	// lets a*b and b*a share a node.
	if op == opAdd || op == opMultiply || op == opChain {
		if x, y := g.nodes[a].scalar, g.nodes[b].scalar; y && !x || x == y && b < a {
			a, b = b, a
		}
	}
	s := step{op, a, b}
	i, ok := g.shared[s]
	if !ok {
		if i, ok = g.simplify(s); !ok {
			i = g.add(node{step: s, scalar: g.nodes[a].scalar && g.nodes[b].scalar})
		}
		g.shared[s] = i
	}
	return i
}

// simplify returns a cheaper node with the value of s, if it knows one.
func (g *graph) simplify(s step) (int, bool) {
	a, b := g.nodes[s.a].known, g.nodes[s.b].known
	product := s.op == opMultiply || s.op == opChain
	switch {
	case product && g.is(s.a, 1):
		return s.b, true
	case product && g.is(s.b, 1):
		return s.a, true
	case s.op == opChain && (g.is(s.a, 0) || g.is(s.b, 0)):
		return g.number(0), true
	case a != nil && b != nil && g.stored <= maxStored:
		values := make([]float64, max(len(a), len(b)))
		s.op.apply(values, a, b)
		return g.column(values), true
	case s.op == opPower && g.is(s.b, 0.5):
		return g.apply(opSqrt, s.a, s.a), true
	case s.op == opPower && len(b) == 1 && b[0] == math.Trunc(b[0]) && math.Abs(b[0]) <= 16:
		return g.integerPower(s.a, int(b[0])), true
	case s.op == opPower && a != nil && slices.Min(a) >= 0:
		// The logarithm is taken once, and exp is many times faster than pow.
		exponent := g.apply(opChain, s.b, g.apply(opLog, s.a, s.a))
		return g.apply(opExp, exponent, exponent), true
	}
	return 0, false
}

// integerPower returns aᵏ by repeated squaring.
func (g *graph) integerPower(a, k int) int {
	switch {
	case k < 0:
		return g.integerPower(g.apply(opDivide, g.number(1), a), -k)
	case k == 0:
		return g.number(1)
	case k%2 == 1:
		return g.apply(opMultiply, a, g.integerPower(a, k-1))
	}
	root := g.integerPower(a, k/2)
	return g.apply(opMultiply, root, root)
}

// insert adds an expression, with * read as the given product. It returns the
// node of each term; the last is the whole.
func (g *graph) insert(e *Expression, variables map[string]int, product operation) []int {
	var stack []int
	nodes := make([]int, len(e.terms))
	for i, t := range e.terms {
		first := len(stack) - t.op.arity()
		switch t.op {
		case opNumber:
			nodes[i] = g.number(t.value)
		case opVariable:
			nodes[i] = variables[t.name]
		case opMultiply:
			nodes[i] = g.apply(product, stack[first], stack[first+1])
		default:
			nodes[i] = g.apply(t.op, stack[first], stack[len(stack)-1])
		}
		stack = append(stack[:first], nodes[i])
	}
	return nodes
}

// gradient adds the derivatives of node root, row by row, with respect to the
// first n nodes. It works in reverse mode, so it adds a bounded number of
// nodes for each one that root depends on, whatever n is.
func (g *graph) gradient(root, n int) []int {
	zero := g.number(0)
	adjoint := slices.Repeat([]int{zero}, len(g.nodes))
	adjoint[root] = g.number(1)
	for i := root; i >= n; i-- {
		s := g.nodes[i].step
		for k, operand := range []int{s.a, s.b}[:s.op.arity()] {
			if adjoint[i] == zero || g.nodes[operand].known != nil {
				continue
			}
			share := g.apply(opChain, adjoint[i], g.partial(i, k))
			if adjoint[operand] != zero {
				share = g.apply(opAdd, adjoint[operand], share)
			}
			adjoint[operand] = share
		}
	}
	return adjoint[:n:n]
}

// partial returns the derivative of node i with respect to its operand k.
func (g *graph) partial(i, k int) int {
	s := g.nodes[i].step
	text := operations[s.op].partials[k]
	if g.rules[text] == nil {
		rule, err := Parse(text)
		if err != nil {
			panic(err) // a fault in the table of operations
		}
		g.rules[text] = rule
	}
	nodes := g.insert(g.rules[text], map[string]int{"a": s.a, "b": s.b, "y": i}, opChain)
	return nodes[len(nodes)-1]
}
