package strips

import "github.com/rtolab/rtolab/solvers/internal/lanes"

// A box is a rectangle of nodes inside a strip. It always has neighbours to its
// left and right; below and above count the rows of neighbours there, 0 or 1.
type box struct{ width, height, below, above int }

func (b box) size() int { return b.width * b.height }

// border returns the number of nodes around the box.
func (b box) border() int { return 2*b.height + (b.below+b.above)*(b.width+2) }

// A separator is a line of nodes that parts a box in two.
type separator struct {
	upright bool // it runs along x2
	at      int
	fill    int // entries of the factor for the whole box, parted this way
}

func (b box) halves(c separator) (first, second box) {
	first, second = b, b
	if c.upright {
		first.width, second.width = c.at, b.width-c.at-1
	} else {
		first.height, second.height = c.at, b.height-c.at-1
		first.above, second.below = 1, 1
	}
	return first, second
}

// A dissection remembers the best separator of each box.
type dissection map[box]separator

// leeway is how far from the middle of a box a separator may lie.
const leeway = 2

// best returns the separator with the least fill. Pivots go in whole panels, so a box
// hands its last size%Pivots nodes on to the separator that made it. That number
// does not depend on how the box is parted, so the halves can be optimized apart.
func (d dissection) best(b box) separator {
	best, known := d[b]
	if known || b.size() < lanes.Pivots {
		return best
	}
	for direction, length := range [2]int{b.height, b.width} {
		for at := max(0, (length-1)/2-leeway); at <= min(length-1, length/2+leeway); at++ {
			c := separator{upright: direction == 1, at: at}
			first, second := b.halves(c)
			c.fill = d.best(first).fill + d.best(second).fill
			left := b.size() - first.size()/lanes.Pivots*lanes.Pivots - second.size()/lanes.Pivots*lanes.Pivots
			for left -= lanes.Pivots; left >= 0; left -= lanes.Pivots {
				c.fill += lanes.Triangle + lanes.Pivots*(left+b.border())
			}
			if best.fill == 0 || c.fill < best.fill {
				best = c
			}
		}
	}
	d[b] = best
	return best
}

// dissect returns the inner nodes of a strip in nested dissection order.
func (l *Layout) dissect() []int32 {
	var order []int32
	d := dissection{}
	// visit orders the box with its corner at (line, j), and returns the nodes
	// that fill no panel.
	var visit func(b box, line, j int) []int32
	visit = func(b box, line, j int) (rest []int32) {
		if b.size() == 0 {
			return nil
		}
		c := d.best(b)
		first, second := b.halves(c)
		rest = visit(first, line, j)
		if c.upright {
			rest = append(rest, visit(second, line+c.at+1, j)...)
			for k := range b.height {
				rest = append(rest, l.node(line+c.at, j+k))
			}
		} else {
			rest = append(rest, visit(second, line, j+c.at+1)...)
			for k := range b.width {
				rest = append(rest, l.node(line+k, j+c.at))
			}
		}
		whole := len(rest) / lanes.Pivots * lanes.Pivots
		order = append(order, rest[:whole]...)
		return rest[whole:]
	}
	rest := visit(box{width: l.Span - 1, height: l.height()}, 1, l.margin)
	return append(order, rest...)
}
