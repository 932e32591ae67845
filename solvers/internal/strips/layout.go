// Package strips solves with finite element matrices on a rectangular grid whose
// first and last lines of nodes are held at zero, and optionally the ends of
// every line too.
//
// The grid is cut into congruent strips, one for each lane of a vector. One
// sparse Cholesky factorization, in nested dissection order, then eliminates
// the inside of every strip at once. What remains is a small block tridiagonal
// system on the cuts between strips.
package strips

import "github.com/rtolab/rtolab/solvers/internal/lanes"

// A Layout places the nodes and elements of a grid in the lanes.
//
// A field is an array of values at the nodes: by line (along x1), then by
// position in the line (along x2), then by column, then by lane. A node on a
// cut is in two strips. A solution has its value in both; a load is the sum of
// the two. If the grid does not fill the strips, it is padded at the right with
// nodes held at zero.
type Layout struct {
	lanes.Kernels
	NX, NY int // elements of the whole grid
	Span   int // elements across one strip
	Lanes  int

	margin int // nodes held at zero at each end of a line: 0 or 1
	folded bool
}

// NewLayout returns the layout of nx×ny elements.
func NewLayout(k lanes.Kernels, nx, ny int) Layout {
	return Layout{Kernels: k, NX: nx, NY: ny, Span: (nx + k.Width() - 1) / k.Width(), Lanes: k.Width()}
}

// Enclosed returns the layout with all four sides held at zero; NY must be at
// least 2. The ends of the lines keep their places in a field, but a solve
// neither reads nor writes them, so the caller leaves them zero.
func (l Layout) Enclosed() Layout {
	l.margin = 1
	return l
}

// Folded returns a layout in float32 that has twice as many strips. The grid is
// folded along its middle line, which becomes line 0, and its halves are the two
// problems of [lanes.Kernels.Paired]. NX then counts the elements of a half. There
// is no such layout if NX is odd or the kernels cannot be paired.
func (l Layout) Folded() (_ Layout, ok bool) {
	folded := NewLayout(l.Paired(), l.NX/2, l.NY)
	folded.margin, folded.folded = l.margin, true
	return folded, l.NX%2 == 0 && folded.Depth() == 2
}

// Fold is what precedes [Layout.Interleave] in a folded layout. It stores the
// values on the elements in dst, which is half as long.
func (l *Layout) Fold(dst, src []float64) {
	for line := range l.NX {
		lanes.Zip(dst[line*l.NY:][:l.NY], src[(l.NX+line)*l.NY:], src[(l.NX-1-line)*l.NY:])
	}
}

// height returns the number of unknowns on a line.
func (l *Layout) height() int { return l.NY + 1 - 2*l.margin }

// node numbers the nodes of one strip. Spare ones follow the last line, to fill
// up the last panel.
func (l *Layout) node(line, j int) int32 { return int32(line*(l.NY+1) + j) }

func (l *Layout) nodes() int { return int(l.node(l.Span+1, lanes.Pivots-1)) }

// FieldSize returns the length of a field.
func (l *Layout) FieldSize(columns int) int { return l.nodes() * columns * l.Lanes }

// LineSize returns the length of one line of a field.
func (l *Layout) LineSize(columns int) int { return (l.NY + 1) * columns * l.Lanes }

// ElementsSize returns the length of the values on some lines of elements.
func (l *Layout) ElementsSize(lines int) int { return lines * l.NY * l.Lanes }

// A Slot is the place of one of the grid's nodes.
type Slot struct {
	node, lane int
	Depth      int // in the lane: 1 for the left half of a folded grid
}

// Slot returns the place of node (i, j).
func (l *Layout) Slot(i, j int) Slot {
	depth := 0
	if l.folded {
		if i < l.NX {
			depth = 1
		}
		i = max(i-l.NX, l.NX-i)
	}
	lane := min(i/l.Span, l.Lanes-1)
	return Slot{int(l.node(i-lane*l.Span, j)), lane, depth}
}

// Index returns the index of a slot in a field.
func (l *Layout) Index(s Slot, column, columns int) int {
	return (s.node*columns+column)*l.Lanes + s.lane
}

// Interleave copies values on the elements, x2 running fastest, into the lanes,
// with zeros for the padding. dst takes whole lines, from the given one on.
func (l *Layout) Interleave(dst, src []float64, line int) {
	l.Kernels.Interleave(dst, src[line*l.NY:], l.Span*l.NY)
}

// Deinterleave undoes [Layout.Interleave], for the lines in src.
func (l *Layout) Deinterleave(dst, src []float64, line int) {
	l.Kernels.Deinterleave(dst[line*l.NY:], src, l.Span*l.NY)
}

// sides returns the unknowns of a field on the first and the last line.
func (l *Layout) sides(field []float64, columns int) (first, last []float64) {
	node := columns * l.Lanes
	field, size := field[l.margin*node:], l.height()*node
	return field[:size], field[l.Span*l.LineSize(columns):][:size]
}
