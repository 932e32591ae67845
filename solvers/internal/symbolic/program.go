package symbolic

import "slices"

// A Program is the part of a graph that some results need.
type Program struct {
	nodes []node
	// Stages are the groups of results. Each needs a prefix of the nodes, so a
	// derivative carries on from where the value stopped.
	Stages []Stage
}

// A Stage is the nodes of a [Program] that hold a group of results.
type Stage struct {
	Results []Node
	count   int // the length of the prefix that computes them
}

// maxStored bounds the columns that a program computes once from the data
// alone, to 256 MB. Any others are computed again with each block of rows.
const maxStored = 1 << 25

// Compile returns the program with a stage for each group of nodes.
func (g *Graph) Compile(groups ...[]Node) *Program {
	roots := slices.Concat(groups...)
	// A column is worth keeping if it is a result, or meets an input.
	worth := make([]bool, len(g.nodes))
	for _, root := range roots {
		worth[root] = true
	}
	for i, need := range needed(g.nodes, roots) {
		if n := &g.nodes[i]; need && n.op >= 0 && !n.fixed {
			worth[n.a], worth[n.b] = true, true
		}
	}
	var kept []Node
	for i, n := range g.nodes {
		if worth[i] && n.fixed && n.op >= 0 && (len(kept)+1)*g.rows <= maxStored {
			kept = append(kept, Node(i))
		}
	}
	nodes, values := slices.Clone(g.nodes), g.Values(kept...)
	for k, i := range kept {
		nodes[i] = node{step: step{op: opNumber}, fixed: true, known: values[k*g.rows:][:g.rows]}
	}
	return prune(nodes, groups...)
}

// prune leaves out the nodes that no group needs, and orders the rest by the
// first group that does.
func prune(nodes []node, groups ...[]Node) *Program {
	p := &Program{}
	moved := slices.Repeat([]Node{-1}, len(nodes))
	for _, group := range groups {
		for i, need := range needed(nodes, group) {
			if !need || moved[i] >= 0 {
				continue
			}
			n := nodes[i]
			if n.op >= 0 {
				n.a, n.b = moved[n.a], moved[n.b]
			}
			moved[i] = Node(len(p.nodes))
			p.nodes = append(p.nodes, n)
		}
		stage := Stage{count: len(p.nodes)}
		for _, i := range group {
			stage.Results = append(stage.Results, moved[i])
		}
		p.Stages = append(p.Stages, stage)
	}
	return p
}

// Values returns the value in each row of nodes that need no input, end to end.
func (g *Graph) Values(roots ...Node) []float64 {
	values, p := make([]float64, len(roots)*g.rows), prune(g.nodes, roots)
	p.NewTape(nil, min(g.rows, Block)).Fill(values, g.rows, &p.Stages[0], 0, g.rows)
	return values
}
