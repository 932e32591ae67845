// Package formula makes a forward model of an expression in parameters and
// data columns, such as b1*(1 - exp(-b2*x)), with exact first and second
// derivatives. Each row of the data is one observation.
//
// The operators are + - * / and ^ (or **). A power groups from the right and
// binds tighter than a sign, so -x^2 is -(x^2). pi (or π) is the only constant.
// Names are case-sensitive and may hold any letters, digits, underscores and
// inner dots. The functions are
//
//	exp expm1 log (or ln) log10 log2 log1p sqrt cbrt abs sign erf erfc
//	sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh
//	pow(a, b) atan2(y, x) hypot(a, b) min(a, b) max(a, b)
//
// and arcsin and its like may be spelled out. Values follow IEEE arithmetic,
// so x*log(x) is undefined at x = 0. In a derivative a zero factor annuls an
// infinite one, so x^b and sqrt(b*x) have the derivative 0 in b at x = 0. At
// a corner of abs, min or max the derivative is the mean of the two slopes.
package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/rtolab/rtolab/internal/input/suggest"
	"github.com/rtolab/rtolab/rto"
)

// A Column is a named variable with one value for each row.
type Column struct {
	Name   string
	Values []float64
}

// A Model is an expression bound to its parameters and data. It is an
// [rto.Differentiable], whose linearizations are each an [rto.Jacobianer], an
// [rto.BatchApplier] and an [rto.HessianApplier]. Where the expression has no
// finite value, the observation is not finite.
type Model struct {
	nodes                    []node
	n, rows                  int
	value, gradient, hessian stage
	spare                    sync.Pool // of *linearization, for Evaluate
}

// A stage is the nodes that hold a result, and how long a prefix of the graph
// computes them.
type stage struct {
	results []int
	count   int
}

// New binds each variable of e to the parameter or the column of that name.
// The model's parameters are in the order given. A fault that has a place in
// the expression is an [*Error].
func New(e *Expression, parameters []string, columns []Column, rows int) (*Model, error) {
	n := len(parameters)
	if n < 1 || rows < 1 {
		return nil, fmt.Errorf("a formula needs at least one parameter and one row of data, not %d and %d", n, rows)
	}
	g := newGraph()
	variables, err := bind(g, e, parameters, columns, rows)
	if err != nil {
		return nil, err
	}
	terms := g.insert(e, variables, opMultiply)
	for i, t := range e.terms {
		if row := slices.IndexFunc(g.nodes[terms[i]].known, math.IsNaN); row >= 0 {
			return nil, e.errorAt(t.position, "this has no value in data row %d, whatever the parameters are", row+1)
		}
	}
	m := &Model{n: n, rows: rows}
	m.value = stage{terms[len(terms)-1:], len(g.nodes)}
	m.gradient.results = g.gradient(m.value.results[0], n)
	m.gradient.count = len(g.nodes)
	// The Hessian's action is the gradient of the slope along a direction.
	slope := g.number(0)
	for j, partial := range m.gradient.results {
		slope = g.apply(opAdd, slope, g.apply(opChain, g.input(n+j), partial))
	}
	m.hessian.results = g.gradient(slope, n)
	m.hessian.count = len(g.nodes)
	m.nodes = g.nodes
	return m, nil
}

// bind adds the variables to g, parameters first, and returns their nodes.
func bind(g *graph, e *Expression, parameters []string, columns []Column, rows int) (map[string]int, error) {
	variables := map[string]int{}
	for j, name := range parameters {
		if _, taken := variables[name]; taken {
			return nil, fmt.Errorf("two parameters are named %q", name)
		}
		if isPi(name) {
			return nil, fmt.Errorf("%s is the constant 3.14159...; give the parameter another name", name)
		}
		variables[name] = g.input(j)
	}
	names := slices.Clone(parameters)
	for _, c := range columns {
		if _, taken := variables[c.Name]; taken {
			return nil, fmt.Errorf("the column %q has the name of a parameter or of another column; rename one", c.Name)
		}
		if len(c.Values) != rows {
			return nil, fmt.Errorf("the column %q has %d values but there are %d rows", c.Name, len(c.Values), rows)
		}
		variables[c.Name] = g.column(slices.Clone(c.Values))
		names = append(names, c.Name)
	}
	for _, v := range e.Variables() {
		if _, ok := variables[v.Name]; !ok {
			return nil, e.errorAt(v.Position, "%s is neither a parameter nor a data column; %s", v.Name, nameHint(v.Name, names))
		}
	}
	return variables, nil
}

func nameHint(name string, names []string) string {
	if name == "e" {
		return "for a power of e, write exp(...)"
	}
	if _, ok := function(name); ok {
		return "for the function, write " + name + "(...)"
	}
	if nearest, ok := suggest.Nearest(name, append(slices.Clip(names), "pi")); ok {
		return "did you mean " + nearest + "?"
	}
	return "the names are " + strings.Join(names, ", ")
}

// Dims returns the numbers of parameters and of rows.
func (m *Model) Dims() (n, rows int) { return m.n, m.rows }

// Evaluate stores the expression's value in each row in y.
func (m *Model) Evaluate(y, u []float64) error {
	spare, _ := m.spare.Get().(rto.Linearization)
	at, err := m.Linearize(y, u, spare)
	m.spare.Put(at)
	return err
}

// Linearize implements [rto.Differentiable].
func (m *Model) Linearize(y, u []float64, reuse rto.Linearization) (rto.Linearization, error) {
	l, ok := reuse.(*linearization)
	if !ok || l.model != m {
		l = &linearization{model: m, tape: tape{nodes: m.nodes, rows: m.rows, inputs: make([]float64, 2*m.n)}}
	}
	copy(l.inputs[:m.n], u)
	l.done, l.formed = 0, false
	for first, end := 0, 0; first < m.rows; first = end {
		end = l.run(first, m.value.count)
		l.store(y[first:end], m.value.results[0])
	}
	return l, nil
}
