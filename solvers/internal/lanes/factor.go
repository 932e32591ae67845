package lanes

import "math"

// A factor is computed panel by panel, looking left. The panel grows in work,
// which has Pivots columns for every node and is zero between panels.

// An Entry adds a + b·kappa[Element] to work[To], where (a, b) is kinds[Kind].
type Entry struct{ To, Element, Kind int32 }

// Assemble adds entries of the matrix to the panel in work.
func (k Kernels) Assemble(work, kappa []float64, kinds [][2]float64, entries []Entry) {
	k.assemble(work, kappa, kinds, entries, k.paired)
}

func assemblePortable(work, kappa []float64, kinds [][2]float64, entries []Entry, _ bool) {
	for _, e := range entries {
		work[e.To] += kinds[e.Kind][0] + kinds[e.Kind][1]*kappa[e.Element]
	}
}

// An Update is the last Height rows of an earlier panel, which start at the
// indices Values and Nodes. The first Columns of them belong to the pivots of
// the panel in work, from pivot Column on.
type Update struct{ Values, Nodes, Height, Column, Columns int32 }

// Update subtracts the earlier panels' part of L·Lᵀ from the panel in work.
func (k Kernels) Update(work, values []float64, p *Pattern, updates []Update) {
	k.update(work, values, p.Nodes, updates, k.paired)
}

func updatePortable(work, values []float64, nodes []int32, updates []Update, _ bool) {
	for _, u := range updates {
		l := triples(values[u.Values:])
		scatter(work[u.Column:], Pivots, nodes[u.Nodes:][:u.Height], l, l[:u.Columns])
	}
}

// Eliminate finishes the panel with the given nodes and moves it from work to
// values. A pivot of +Inf holds its node at zero; one that is not positive
// leaves values that are not finite.
func (k Kernels) Eliminate(values, work []float64, nodes []int32) {
	k.eliminate(values[:(Triangle+Pivots*len(nodes[Pivots:]))*k.Width()], work, nodes, k.paired)
}

func eliminatePortable(values, work []float64, nodes []int32, _ bool) {
	take := func(node int32) (a, b, c float64) {
		row := (*triple)(work[Pivots*node:])
		a, b, c = row[0], row[1], row[2]
		*row = triple{}
		return a, b, c
	}
	a00, _, _ := take(nodes[0])
	a10, a11, _ := take(nodes[1])
	a20, a21, a22 := take(nodes[2])
	// Cholesky's method, with r the reciprocals of the diagonal.
	r0 := 1 / math.Sqrt(a00)
	l10, l20 := a10*r0, a20*r0
	r1 := 1 / math.Sqrt(a11-l10*l10)
	l21 := (a21 - l20*l10) * r1
	r2 := 1 / math.Sqrt(a22-l20*l20-l21*l21)

	inverse, t10 := (*[Triangle]float64)(values), -l10*r0*r1
	*inverse = [Triangle]float64{r0, t10, r1, -(l20*r0 + l21*t10) * r2, -l21 * r1 * r2, r2}
	for i, node := range nodes[Pivots:] {
		row := values[Triangle+Pivots*i:][:Pivots]
		a, b, c := take(node)
		row[0], row[1], row[2] = multiplyLower(inverse, a, b, c)
	}
}
