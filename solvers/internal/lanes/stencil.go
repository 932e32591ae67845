package lanes

// The kernels here work on lines: the nodes, or the elements, at one x1.

// Mass stores in dst the mass matrix of a line, tridiag(1, 4, 1) with 2 at both
// ends, times the weighted sum of three lines.
func (k Kernels) Mass(dst, left, centre, right []float64, columns int, weights *[3]float64) {
	n := len(dst)
	rounded := [3]float64{k.Round(weights[0]), k.Round(weights[1]), k.Round(weights[2])}
	k.mass(dst, left[:n], centre[:n], right[:n], columns, &rounded, k.paired)
}

func massPortable(dst, left, centre, right []float64, columns int, weights *[3]float64, _ bool) {
	a, b, c := weights[0], weights[1], weights[2]
	for i := range columns {
		below, carry := a*left[i]+b*centre[i]+c*right[i], 0.0
		for next := i + columns; next < len(dst); i, next = next, next+columns {
			above := a*left[next] + b*centre[next] + c*right[next]
			both := below + above
			dst[i] = carry + below + both
			below, carry = above, both+above
		}
		dst[i] = carry
	}
}

// Recur subtracts 2·last + beforeLast from z.
func (k Kernels) Recur(z, last, beforeLast []float64) {
	k.recur(z, last[:len(z)], beforeLast[:len(z)], k.paired)
}

func recurPortable(z, last, beforeLast []float64, _ bool) {
	for i := range z {
		z[i] = z[i] - 2*last[i] - beforeLast[i]
	}
}

// Flux multiplies the values at the corners of each element of a line by
// κ·stiffness, whose entry for corners a and b is at a^b. Corners 0 and 1 are
// on the left line of nodes, 2 and 3 on the right. The products sum to zero, so
// only those for corners 1 to 3 are stored, element e's at dst[e·stride].
// Paired kernels take float64 here too, and store each product twice.
func (k Kernels) Flux(dst []float64, stride int, left, right, kappa []float64, stiffness *[4]float64) {
	w, n := k.Width(), len(kappa)
	k.flux(dst[:(n/w-1)*stride+3*w], stride, left[:n+w], right[:n+w], kappa, stiffness, k.paired)
}

func fluxPortable(dst []float64, stride int, left, right, kappa []float64, stiffness *[4]float64, _ bool) {
	s := *stiffness
	for e, scale := range kappa {
		a, b, c := left[e+1]-left[e], right[e]-left[e], right[e+1]-left[e]
		q := dst[e*stride:][:3]
		q[0] = scale * (s[0]*a + s[3]*b + s[2]*c)
		q[1] = scale * (s[3]*a + s[0]*b + s[1]*c)
		q[2] = scale * (s[2]*a + s[1]*b + s[0]*c)
	}
}

// Convolve stores, for each element of a line and each column of z, the moments
//
//	νₖ = Σ zᵢ·fluxⱼ over i + j = k and over the element's corners.
//
// left and right are lines of z₀, and those of zᵢ follow at i·stride. flux holds
// each element's terms together, as [Kernels.Flux] stores them. Moment k of
// column c goes to row k·columns + c of dst.
func (k Kernels) Convolve(dst []float64, dstStride int, left, right []float64, stride, columns int, flux []float64, terms, elements int) {
	w := k.Width()
	reach := (terms-1)*stride + (elements+1)*columns*w
	k.convolve(dst[:(terms*columns-1)*dstStride+elements*w], dstStride,
		left[:reach], right[:reach], stride, columns, flux[:3*terms*elements*w], terms, elements, k.paired)
}

// MaxTerms is the most terms that [Kernels.Convolve] takes.
const MaxTerms = 160

func convolvePortable(dst []float64, dstStride int, left, right []float64, stride, columns int, flux []float64, terms, elements int, _ bool) {
	var space [MaxTerms]triple
	rises := space[:terms] // last term first
	for e := range elements {
		q := triples(flux[3*terms*e:])
		for c := range columns {
			for i := range rises {
				at := (terms-1-i)*stride + e*columns + c
				rises[i][0], rises[i][1], rises[i][2] = left[at+columns]-left[at], right[at]-left[at], right[at+columns]-left[at]
			}
			for k := range terms {
				var s0, s1, s2 float64
				z := rises[terms-1-k:]
				q := q[:len(z)]
				for j := range z {
					s0, s1, s2 = s0+z[j][0]*q[j][0], s1+z[j][1]*q[j][1], s2+z[j][2]*q[j][2]
				}
				dst[(k*columns+c)*dstStride+e] = s0 + s1 + s2
			}
		}
	}
}
