package hierarchy

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
)

const none = -1

// A node is a block in its place.
type node struct {
	marginal        prior.Marginal
	gaussian        rto.Prior
	first, end      int // its entries of θ
	location, scale int // its parents' nodes, or none
}

func (n *node) hasParent() bool { return n.location != none || n.scale != none }

// setNodes sorts the blocks so that parents come first.
func (p *Problem) setNodes(blocks []Block) error {
	firsts, scalarAt := make([]int, len(blocks)+1), map[int]int{}
	for b, block := range blocks {
		if block.Gaussian == nil {
			scalarAt[firsts[b]], firsts[b+1] = b, firsts[b]+1
		} else {
			firsts[b+1] = firsts[b] + len(block.Gaussian.Mean())
		}
	}
	if p.n = firsts[len(blocks)]; p.n == 0 {
		return errors.New("the problem has no parameters")
	}
	const unseen, open = -2, -3
	nodeOf := slices.Repeat([]int{unseen}, len(blocks))
	var visit func(b int) error
	visit = func(b int) error {
		if nodeOf[b] == open {
			return fmt.Errorf("the prior of parameter %d depends on that parameter itself", firsts[b]+1)
		}
		if nodeOf[b] != unseen {
			return nil
		}
		nodeOf[b] = open
		parents := [2]int{none, none}
		for i, link := range []Link{blocks[b].Location, blocks[b].Scale} {
			if link == (Link{}) {
				continue
			}
			parent, ok := scalarAt[link.next-1]
			if !ok {
				return fmt.Errorf("the prior of parameter %d links to parameter %d, which is not one with a marginal", firsts[b]+1, link.next)
			}
			if err := visit(parent); err != nil {
				return err
			}
			parents[i] = nodeOf[parent]
		}
		nodeOf[b] = len(p.nodes)
		p.nodes = append(p.nodes, node{blocks[b].Marginal, blocks[b].Gaussian, firsts[b], firsts[b+1], parents[0], parents[1]})
		return nil
	}
	for b := range blocks {
		if err := visit(b); err != nil {
			return err
		}
	}
	p.whole = p.newSpace(nodeOf)
	return p.checkScales()
}

// checkScales refuses a scale that can be negative, which would cut its prior
// off without normalizing it.
func (p *Problem) checkScales() error {
	ranges := p.scalarRanges()
	for _, n := range p.nodes {
		_, isBound := n.marginal.With(-2, -1) // as the second argument of a uniform is
		if n.scale != none && (n.gaussian != nil || !isBound) && ranges[n.scale].Lower < 0 {
			return fmt.Errorf("parameter %d is the scale of parameter %d, so its prior must not reach below zero", p.nodes[n.scale].first+1, n.first+1)
		}
	}
	return nil
}

// assignRoles decides which parameters are outer.
func (p *Problem) assignRoles() {
	isOuter, isParent := make([]bool, len(p.nodes)), make([]bool, len(p.nodes))
	for i, n := range slices.Backward(p.nodes) {
		inModel := p.forward.reads(n.first) || isParent[i] // as a location, if it is not outer already
		if n.gaussian == nil && p.noise.level.reads(n.first) && !inModel {
			isOuter[i] = true
		}
		if n.scale != none {
			isOuter[n.scale] = true
		}
		if n.location != none {
			isParent[n.location] = true
			isOuter[n.location] = isOuter[n.location] || isOuter[i]
		}
	}
	for i, n := range p.nodes {
		if isOuter[i] {
			p.outer = append(p.outer, i)
			continue
		}
		p.inner = append(p.inner, i)
		if n.gaussian == nil && (n.hasParent() || isParent[i]) {
			p.linked = append(p.linked, i)
		}
	}
}

// entries returns the entries of θ that the nodes cover, in the nodes' order.
func (p *Problem) entries(nodes []int) (entries []int) {
	for _, i := range nodes {
		for j := p.nodes[i].first; j < p.nodes[i].end; j++ {
			entries = append(entries, j)
		}
	}
	return entries
}

// groups divides the inner nodes that are not linked by their scale. As h
// changes, the columns of ∇F that belong to one group keep their proportions.
func (p *Problem) groups() (groups [][]int) {
	for _, i := range p.inner {
		if _, isLinked := slices.BinarySearch(p.linked, i); isLinked {
			continue
		}
		g := slices.IndexFunc(groups, func(group []int) bool { return p.nodes[group[0]].scale == p.nodes[i].scale })
		if g < 0 {
			g, groups = len(groups), append(groups, nil)
		}
		groups[g] = append(groups[g], i)
	}
	return groups
}
