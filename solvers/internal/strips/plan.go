package strips

import (
	"slices"

	"github.com/rtolab/rtolab/solvers/internal/lanes"
)

// A Plan is all of a factorization that does not depend on the numbers. It is
// safe for concurrent use.
type Plan struct {
	Layout
	pattern lanes.Pattern
	// inner panels are eliminated. Those of the border, the strip's first line
	// and then its last, are only updated, which gives their Schur complement.
	inner, border []panel
}

// A panel is the recipe for up to Pivots columns.
type panel struct {
	nodes   []int32 // its pivots, then the rows below
	values  int     // where it starts in the factor, in vectors
	entries []lanes.Entry
	updates []lanes.Update
}

// NewPlan orders the nodes of a strip and finds the pattern of its factor.
func NewPlan(l Layout) *Plan {
	p := &Plan{Layout: l}
	order, inner := l.order()
	rank := make([]int32, l.nodes())
	for r, node := range order {
		rank[node] = int32(r)
	}

	panels := make([]panel, (len(order)+lanes.Pivots-1)/lanes.Pivots)
	// reach[k] lists, by rank, the rows that are not zero in panel k.
	reach := make([][]int32, len(panels))
	for k := range panels {
		first := k * lanes.Pivots
		for column, node := range order[first:min(first+lanes.Pivots, len(order))] {
			reach[k] = append(reach[k], rank[node])
			l.entries(node, func(row int32, element, kind int) {
				if rank[row] >= rank[node] {
					panels[k].entries = append(panels[k].entries,
						lanes.Entry{To: row*lanes.Pivots + int32(column), Element: int32(element), Kind: int32(kind)})
					reach[k] = append(reach[k], rank[row])
				}
			})
		}
		if k >= inner {
			panels[k].nodes = order[first:]
			continue
		}
		slices.Sort(reach[k])
		ranks := slices.Compact(reach[k])
		rows := ranks[lanes.Pivots:]
		if len(rows) > 0 { // The panel of the first row inherits them all.
			parent := rows[0] / lanes.Pivots
			reach[parent] = append(reach[parent], rows...)
		}
		for _, r := range ranks {
			panels[k].nodes = append(panels[k].nodes, order[r])
		}
		panels[k].values = p.pattern.Size()
		announce(panels, rows, panels[k].values+lanes.Triangle, len(p.pattern.Nodes)+lanes.Pivots)
		p.pattern.Heights = append(p.pattern.Heights, int32(len(rows)))
		p.pattern.Nodes = append(p.pattern.Nodes, panels[k].nodes...)
	}
	p.inner, p.border = panels[:inner], panels[inner:]
	return p
}

// order returns the inner nodes in whole panels, then the border, and the number
// of those panels.
func (l *Layout) order() (nodes []int32, inner int) {
	nodes = l.dissect()
	for spare := 0; len(nodes)%lanes.Pivots != 0; spare++ {
		nodes = append(nodes, l.node(l.Span+1, spare))
	}
	inner = len(nodes) / lanes.Pivots
	for _, line := range [2]int{0, l.Span} {
		for j := range l.height() {
			nodes = append(nodes, l.node(line, l.margin+j))
		}
	}
	return nodes, inner
}

// announce gives later panels their updates from one panel. Its rows, by rank,
// start at the indices values and nodes.
func announce(panels []panel, rows []int32, values, nodes int) {
	for i := 0; i < len(rows); {
		run := 1
		for i+run < len(rows) && rows[i+run] == rows[i]+int32(run) && rows[i+run]%lanes.Pivots != 0 {
			run++
		}
		target := &panels[rows[i]/lanes.Pivots]
		target.updates = append(target.updates, lanes.Update{
			Values: int32(values + lanes.Pivots*i), Nodes: int32(nodes + i), Height: int32(len(rows) - i),
			Column: rows[i] % lanes.Pivots, Columns: int32(run),
		})
		i += run
	}
}

// An element's matrix has four kinds of entry, a^b for its corners a and b. A
// fifth kind holds nodes at zero. Its elements follow the real ones, one for
// each line, and their κ is +Inf in the lanes where that line is held.
const holdKind = 4

func (l *Layout) holdElement(line int) int { return l.Span*l.NY + line }

// held reports whether a strip's line is padding, or spare.
func (l *Layout) held(line, lane int) bool { return line > l.Span || lane*l.Span+line >= l.NX }

// entries lists what is added to a node's column of the matrix.
func (l *Layout) entries(node int32, add func(row int32, element, kind int)) {
	line, j := int(node)/(l.NY+1), int(node)%(l.NY+1)
	if line%l.Span != 0 && l.held(line, l.Lanes-1) || line > l.Span {
		add(node, l.holdElement(line), holdKind)
	}
	for a := range 4 { // The node is corner a of element (e1, e2).
		if e1, e2 := line-a/2, j-a%2; 0 <= e1 && e1 < l.Span && 0 <= e2 && e2 < l.NY {
			for b := range 4 {
				if row := e2 + b%2; l.margin <= row && row <= l.NY-l.margin {
					add(l.node(e1+b/2, row), e1*l.NY+e2, a^b)
				}
			}
		}
	}
}
