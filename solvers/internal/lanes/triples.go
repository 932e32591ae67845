package lanes

import "unsafe"

// These are the inner loops of the portable kernels. Taking three columns at a
// time, where there are three, shares the indexing and its bounds checks.

// A triple is a row of a panel.
type triple = [Pivots]float64

func triples(x []float64) []triple {
	if len(x) < Pivots {
		return nil
	}
	return unsafe.Slice((*triple)(x), len(x)/Pivots)
}

// scatter subtracts l[i]·z[c] from x[rows[i]·stride + c].
func scatter(x []float64, stride int, rows []int32, l, z []triple) {
	l = l[:len(rows)]
	c := 0
	if len(z) >= 3 {
		a0, a1, a2, b0, b1, b2, c0, c1, c2 := z[0][0], z[0][1], z[0][2], z[1][0], z[1][1], z[1][2], z[2][0], z[2][1], z[2][2]
		for i, node := range rows {
			at := int(node) * stride
			to, l0, l1, l2 := x[at:at+3:at+3], l[i][0], l[i][1], l[i][2]
			to[0] -= l0*a0 + l1*a1 + l2*a2
			to[1] -= l0*b0 + l1*b1 + l2*b2
			to[2] -= l0*c0 + l1*c1 + l2*c2
		}
		c = 3
	}
	for ; c < len(z); c++ {
		x, z0, z1, z2 := x[c:], z[c][0], z[c][1], z[c][2]
		for i, node := range rows {
			x[int(node)*stride] -= l[i][0]*z0 + l[i][1]*z1 + l[i][2]*z2
		}
	}
}

// gather stores Σᵢ l[i]·x[rows[i]·stride + c] in z[c].
func gather(z []triple, x []float64, stride int, rows []int32, l []triple) {
	l = l[:len(rows)]
	c := 0
	if len(z) >= 3 {
		var a0, a1, a2, b0, b1, b2, c0, c1, c2 float64
		for i, node := range rows {
			at := int(node) * stride
			from, l0, l1, l2 := x[at:at+3:at+3], l[i][0], l[i][1], l[i][2]
			a0, a1, a2 = a0+l0*from[0], a1+l1*from[0], a2+l2*from[0]
			b0, b1, b2 = b0+l0*from[1], b1+l1*from[1], b2+l2*from[1]
			c0, c1, c2 = c0+l0*from[2], c1+l1*from[2], c2+l2*from[2]
		}
		z[0], z[1], z[2] = triple{a0, a1, a2}, triple{b0, b1, b2}, triple{c0, c1, c2}
		c = 3
	}
	for ; c < len(z); c++ {
		var z0, z1, z2 float64
		x := x[c:]
		for i, node := range rows {
			from := x[int(node)*stride]
			z0, z1, z2 = z0+l[i][0]*from, z1+l[i][1]*from, z2+l[i][2]*from
		}
		z[c] = triple{z0, z1, z2}
	}
}
