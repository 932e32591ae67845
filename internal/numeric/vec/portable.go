package vec

import "math"

// These are the twins of the assembly kernels. Callers have checked the sizes.

// expCoefficients approximate exp on |r| ≤ ln 2/2, from the constant term up:
// 1 + r + r²·q(r), with q's Taylor series economized by Chebyshev polynomials.
var expCoefficients = [12]float64{
	1, 1, 0.5000000000000001, 0.1666666666666667, 0.04166666666662413, 0.008333333333326136,
	0.001388888891721154, 0.00019841269874817515, 2.4801521299750923e-05, 2.75572554044176e-06,
	2.7620086491464514e-07, 2.5105215165649368e-08,
}

// expPortable uses exp x = 2ᵏ·exp r, with r = x − k·ln 2.
func expPortable(dst, x []float64) {
	const (
		// Adding shifter rounds to an integer, and leaves it in the low bits
		// with twice an exponent's bias.
		shifter = 0x1.8p52 + 2*1023
		ln2High = 0x1.62e42feep-1 // short enough for k·ln2High to be exact
	)
	c := &expCoefficients
	for i, v := range x {
		if v > 710 {
			v = 710
		} else if v < -746 {
			v = -746
		}
		shifted := v*math.Log2E + shifter
		k := shifted - shifter
		r := v - k*ln2High - k*(math.Ln2-ln2High)
		s := r * r
		even := c[2] + s*(c[4]+s*(c[6]+s*(c[8]+s*c[10])))
		odd := c[3] + s*(c[5]+s*(c[7]+s*(c[9]+s*c[11])))
		// 2ᵏ comes as two factors, so that overflow and underflow come naturally.
		bits := math.Float64bits(shifted)
		half := bits >> 1
		dst[i] = (1 + (r + s*(even+r*odd))) * math.Float64frombits(half<<52) * math.Float64frombits((bits-half)<<52)
	}
}

func axpbyPortable(dst []float64, a float64, x []float64, b float64, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = a*x[i] + b*y[i]
	}
}

func mulPortable(dst, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

func addProductsPortable(rows int, dst, x, factors []float64) {
	n := len(factors)
	for row := range rows {
		dst, x := dst[row*n:][:n], x[row*n:][:n]
		for i, factor := range factors {
			dst[i] += factor * x[i]
		}
	}
}

// scaledSumPortable returns Σ a·xᵢ. With a = 0 that is NaN unless x is finite.
func scaledSumPortable(a float64, x []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4; x = x[4:] {
		s0, s1, s2, s3 = s0+a*x[0], s1+a*x[1], s2+a*x[2], s3+a*x[3]
	}
	for _, v := range x {
		s0 += a * v
	}
	return (s0 + s1) + (s2 + s3)
}

func dotPortable(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	y, i := y[:len(x)], 0
	for ; i < len(x)-3; i += 4 {
		s0, s1, s2, s3 = s0+x[i]*y[i], s1+x[i+1]*y[i+1], s2+x[i+2]*y[i+2], s3+x[i+3]*y[i+3]
	}
	for ; i < len(x); i++ {
		s0 += x[i] * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func fourRows(a []float64, stride, n int) (r0, r1, r2, r3 []float64) {
	return a[:n], a[stride:][:n], a[2*stride:][:n], a[3*stride:][:n]
}

func dotRowsPortable(dst, a []float64, stride int, x []float64) {
	i := 0
	for ; i+4 <= len(dst); i += 4 {
		var s0, s1, s2, s3 float64
		r0, r1, r2, r3 := fourRows(a[i*stride:], stride, len(x))
		for j, v := range x {
			s0, s1, s2, s3 = s0+v*r0[j], s1+v*r1[j], s2+v*r2[j], s3+v*r3[j]
		}
		dst[i], dst[i+1], dst[i+2], dst[i+3] = s0, s1, s2, s3
	}
	for ; i < len(dst); i++ {
		dst[i] = dotPortable(x, a[i*stride:])
	}
}

// dotTilePortable adds A·Bᵀ to C, where A is tileRows×k and B is tileColumns×k.
func dotTilePortable(k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	var sums [tileColumns]float64
	for i := range tileRows {
		dotRowsPortable(sums[:], b, ldb, a[i*lda:][:k])
		for j, sum := range sums {
			c[i*ldc+j] += sum
		}
	}
}

// addRowsPortable stores base + alpha·Aᵀ·c in dst.
func addRowsPortable(dst, base []float64, alpha float64, a []float64, stride int, c []float64) {
	copy(dst, base)
	i := 0
	for ; i+4 <= len(c); i += 4 {
		c0, c1, c2, c3 := alpha*c[i], alpha*c[i+1], alpha*c[i+2], alpha*c[i+3]
		r0, r1, r2, r3 := fourRows(a[i*stride:], stride, len(dst))
		for j := range dst {
			dst[j] += (c0*r0[j] + c1*r1[j]) + (c2*r2[j] + c3*r3[j])
		}
	}
	for ; i < len(c); i++ {
		axpbyPortable(dst, alpha*c[i], a[i*stride:], 1, dst)
	}
}

// mulStripPortable adds alpha·A·B to C, where A is stripRows×k and B is k×n.
func mulStripPortable(n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	for i := range stripRows {
		row := c[i*ldc:][:n]
		addRowsPortable(row, row, alpha, b, ldb, a[i*lda:][:k])
	}
}
