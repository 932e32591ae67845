package lanes

import "slices"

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
	k.forward(x, columns, values[:p.Size()*k.Width()], p.Nodes, p.Heights, k.paired)
}

// Backward overwrites x by L⁻ᵀ·x, given the solution on the boundary.
func (k Kernels) Backward(x []float64, columns int, values []float64, p *Pattern) {
	k.backward(x, columns, values[:p.Size()*k.Width()], p.Nodes, p.Heights, k.paired)
}

// multiplyLower returns T·(a, b, c).
func multiplyLower(t *[Triangle]float64, a, b, c float64) (_, _, _ float64) {
	return t[0] * a, t[2]*b + t[1]*a, t[5]*c + t[3]*a + t[4]*b
}

// pivotRows returns the pivots' rows of x.
func pivotRows(x []float64, columns int, nodes []int32) (_, _, _ []float64) {
	return x[int(nodes[0])*columns:][:columns], x[int(nodes[1])*columns:][:columns], x[int(nodes[2])*columns:][:columns]
}

func forwardPortable(x []float64, columns int, values []float64, nodes, heights []int32, _ bool) {
	var z [MaxColumns]triple
	for _, height := range heights {
		x0, x1, x2 := pivotRows(x, columns, nodes)
		for c := range columns {
			x0[c], x1[c], x2[c] = multiplyLower((*[Triangle]float64)(values), x0[c], x1[c], x2[c])
			z[c] = triple{x0[c], x1[c], x2[c]}
		}
		scatter(x, columns, nodes[Pivots:][:height], triples(values[Triangle:]), z[:columns])
		values, nodes = values[Triangle+Pivots*height:], nodes[Pivots+height:]
	}
}

func backwardPortable(x []float64, columns int, values []float64, nodes, heights []int32, _ bool) {
	var z [MaxColumns]triple
	for _, height := range slices.Backward(heights) {
		firstValue, firstNode := len(values)-Triangle-Pivots*int(height), len(nodes)-Pivots-int(height)
		gather(z[:columns], x, columns, nodes[firstNode+Pivots:], triples(values[firstValue+Triangle:]))
		t := (*[Triangle]float64)(values[firstValue:])
		x0, x1, x2 := pivotRows(x, columns, nodes[firstNode:])
		for c := range columns {
			r0, r1, r2 := x0[c]-z[c][0], x1[c]-z[c][1], x2[c]-z[c][2]
			x0[c], x1[c], x2[c] = t[0]*r0+t[1]*r1+t[3]*r2, t[2]*r1+t[4]*r2, t[5]*r2
		}
		values, nodes = values[:firstValue], nodes[:firstNode]
	}
}
