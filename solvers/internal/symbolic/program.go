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
	nodes := slices.Clone(g.nodes)
	for k, values := range g.columns(kept) {
		nodes[kept[k]] = node{step: step{op: opNumber}, fixed: true, known: values}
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

// Values returns the value in each row of a node that needs no input.
func (g *Graph) Values(i Node) []float64 { return g.columns([]Node{i})[0] }

func (g *Graph) columns(roots []Node) [][]float64 {
	columns := make([][]float64, len(roots))
	for k := range columns {
		columns[k] = make([]float64, g.rows)
	}
	p := prune(g.nodes, roots)
	tape := p.NewTape(nil, min(g.rows, Block))
	for first := 0; first < g.rows; first += Block {
		end := min(first+Block, g.rows)
		tape.Run(&p.Stages[0], first, end)
		for k, result := range p.Stages[0].Results {
			tape.Store(columns[k][first:end], result)
		}
	}
	return columns
}
