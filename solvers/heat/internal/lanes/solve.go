package lanes

// A Cholesky factor L is stored as panels of Pivots columns. A panel's values
// are the inverse of its diagonal block, a Triangle stored row by row, and then
// the rows below that are not zero.
const (
	Pivots   = 3
	Triangle = Pivots * (Pivots + 1) / 2
)

// A Pattern says where the values of a factor lie. Nodes that are never pivots
// stay uneliminated: they are the boundary.
type Pattern struct {
	Heights []int32 // each panel's number of rows below its pivots
	Nodes   []int32 // each panel's pivots, then those rows
}

// Size returns the number of vectors in the factor.
func (p *Pattern) Size() int { return Pivots*len(p.Nodes) - (Pivots*Pivots-Triangle)*len(p.Heights) }

// Forward overwrites x by L⁻¹·x, which leaves the condensed load on the boundary.
func (k Kernels) Forward(x []float64, columns int, values []float64, p *Pattern) {
	k.forward(x, columns, values[:p.Size()*k.Width()], p.Nodes, p.Heights)
}

// Backward overwrites x by L⁻ᵀ·x, given the solution on the boundary.
func (k Kernels) Backward(x []float64, columns int, values []float64, p *Pattern) {
	k.backward(x, columns, values[:p.Size()*k.Width()], p.Nodes, p.Heights)
}

// multiplyLower returns T·(a, b, c).
func multiplyLower(t *[Triangle]float64, a, b, c float64) (_, _, _ float64) {
	return t[0] * a, t[2]*b + t[1]*a, t[5]*c + t[3]*a + t[4]*b
}

// subtractRows takes l·(a, b, c) from the given rows of x.
func subtractRows(x []float64, stride int, rows []int32, l []float64, a, b, c float64) {
	for i, node := range rows {
		row := l[Pivots*i : Pivots*i+Pivots : Pivots*i+Pivots]
		x[int(node)*stride] -= row[0]*a + row[1]*b + row[2]*c
	}
}

func forwardPortable(x []float64, columns int, values []float64, nodes, heights []int32) {
	for _, height := range heights {
		rows := nodes[Pivots:][:height]
		for column := range columns {
			x := x[column:]
			a, b, c := &x[int(nodes[0])*columns], &x[int(nodes[1])*columns], &x[int(nodes[2])*columns]
			*a, *b, *c = multiplyLower((*[Triangle]float64)(values), *a, *b, *c)
			subtractRows(x, columns, rows, values[Triangle:], *a, *b, *c)
		}
		values, nodes = values[Triangle+Pivots*height:], nodes[Pivots+height:]
	}
}

// gatherRows returns lᵀ times the given rows of x.
func gatherRows(x []float64, stride int, rows []int32, l []float64) (a, b, c float64) {
	for i, node := range rows {
		row, known := l[Pivots*i:Pivots*i+Pivots:Pivots*i+Pivots], x[int(node)*stride]
		a, b, c = a+row[0]*known, b+row[1]*known, c+row[2]*known
	}
	return a, b, c
}

func backwardPortable(x []float64, columns int, values []float64, nodes, heights []int32) {
	for p := len(heights) - 1; p >= 0; p-- {
		firstValue, firstNode := len(values)-Triangle-Pivots*int(heights[p]), len(nodes)-Pivots-int(heights[p])
		t, own := (*[Triangle]float64)(values[firstValue:]), nodes[firstNode:]
		for column := range columns {
			x := x[column:]
			x0, x1, x2 := &x[int(own[0])*columns], &x[int(own[1])*columns], &x[int(own[2])*columns]
			a, b, c := gatherRows(x, columns, own[Pivots:], values[firstValue+Triangle:])
			a, b, c = *x0-a, *x1-b, *x2-c
			*x0, *x1, *x2 = t[0]*a+t[1]*b+t[3]*c, t[2]*b+t[4]*c, t[5]*c
		}
		values, nodes = values[:firstValue], nodes[:firstNode]
	}
}
