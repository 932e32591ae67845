package symbolic

import "slices"

// Gradient adds the derivatives of root, row by row, with respect to the given
// inputs. It works in reverse mode, so it adds a bounded number of nodes for
// each one that root depends on, however many inputs there are.
func (g *Graph) Gradient(root Node, inputs []Node) []Node {
	return g.ScaledGradient(g.Number(1), root, inputs)
}

// ScaledGradient is the gradient times factor, at no further cost.
func (g *Graph) ScaledGradient(factor, root Node, inputs []Node) []Node {
	zero := g.Number(0)
	adjoint := slices.Repeat([]Node{zero}, len(g.nodes))
	adjoint[root] = factor
	for i := root; i >= 0; i-- {
		s := g.nodes[i].step
		for k, operand := range []Node{s.a, s.b}[:s.op.arity()] {
			if adjoint[i] != zero && !g.nodes[operand].fixed {
				adjoint[operand] = g.AddProduct(adjoint[operand], adjoint[i], g.partial(i, k))
			}
		}
	}
	gradient := make([]Node, len(inputs))
	for j, input := range inputs {
		gradient[j] = adjoint[input]
	}
	return gradient
}

// AddProduct returns sum + a·b, where a zero factor annuls any other.
func (g *Graph) AddProduct(sum, a, b Node) Node {
	product := g.apply(opChain, a, b)
	switch {
	case g.Is(product, 0):
		return sum
	case g.Is(sum, 0):
		return product
	}
	return g.apply(opAdd, sum, product)
}

// partial returns the derivative of node i with respect to its operand k.
func (g *Graph) partial(i Node, k int) Node {
	s := g.nodes[i].step
	text := operations[s.op].partials[k]
	if g.rules[text] == nil {
		rule, err := Parse(text)
		if err != nil {
			panic(err) // a fault in the table of operations
		}
		g.rules[text] = rule
	}
	rule := g.rules[text].root
	variables, nodes := map[string]Node{"a": s.a, "b": s.b, "y": i}, map[*term]Node{}
	rule.walk(func(t *term) {
		if t.op == opVariable {
			nodes[t] = variables[t.name]
		}
	})
	return g.insert(rule, nodes, opChain)
}
