package strips

// A side is the first or the last line of the strips, in one column of a field.
// It is where numbers leave the lanes and enter them.
type side struct {
	data          []float64
	lanes, stride int
}

func (l *Layout) sides(field []float64, columns int) (first, last side) {
	stride := columns * l.Lanes
	field, size := field[l.margin*stride:], l.height()*stride
	return side{field[:size], l.Lanes, stride}, side{field[l.Span*l.LineSize(columns):][:size], l.Lanes, stride}
}

func (s side) column(c int) side { return side{s.data[c*s.lanes:], s.lanes, s.stride} }

// read copies one strip's nodes, from node j on, to the same places in dst.
func (s side) read(dst []float64, lane, j int) {
	for i := j*s.stride + lane; j < len(dst); i, j = i+s.stride, j+1 {
		dst[j] = s.data[i]
	}
}

// write copies x to one strip's nodes.
func (s side) write(lane int, x []float64) {
	for j, v := range x {
		s.data[j*s.stride+lane] = v
	}
}
