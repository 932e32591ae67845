package matern

import "math"

// A mixture is the Matérn correlation as a sum of Gaussians in s = (d/length)².
// It is the trapezoidal rule, in log t, for
//
//	2^(1−ν)/Γ(ν)·xᵛ·K_ν(x) = 1/Γ(ν) ∫ tᵛ·exp(−t)·exp(−2ν·s/t) d(log t),  x = √(8ν·s),
//
// and so is positive definite whatever the error of the rule.
type mixture struct{ weights, rates []float64 } // the rates increase

// negligible is an exponent a at which e⁻ᵃ is lost beside 1.
const negligible = 38

func newMixture(nu float64) mixture {
	// The rule's error is about exp(−π²/step) for small ν, and the integrand
	// narrows as 1/√ν. With this step it agrees with mpmath's K_ν to rounding.
	step := 0.2 / math.Sqrt(1+nu/4)
	var m mixture
	total := 0.0
	for u := math.Log(3 + 2*negligible/nu); ; u -= step { // u = log(t/ν)
		exponent := nu * (u - math.Expm1(u))
		if u < 0 && exponent < -negligible {
			break
		}
		m.weights, m.rates = append(m.weights, math.Exp(exponent)), append(m.rates, 2*math.Exp(-u))
		total += math.Exp(exponent)
	}
	for j := range m.weights {
		m.weights[j] /= total
	}
	return m
}

func (m mixture) at(s float64) float64 {
	sum := 0.0
	for j, rate := range m.rates {
		if rate*s > negligible {
			break
		}
		sum += m.weights[j] * math.Exp(-rate*s)
	}
	return sum
}

// A correlation is a mixture tabulated as polynomials of degree 7, 16 to each
// doubling of s. The leading bits of s number its cell. The only singularity is
// at s = 0, at least 33 half-widths away, so the error is about 66⁻⁸ = 3·10⁻¹⁵.
type correlation struct {
	first uint64       // the number of the first cell
	cells [][8]float64 // coefficients in t, which runs from −½ to ½ across the cell
}

const cellShift = 52 - 4

// newCorrelation tabulates the correlation for s = 0 and for all s ≥ least > 0.
func newCorrelation(nu, least float64) *correlation {
	m := newMixture(nu)
	// Beyond these, the correlation is 1 or 0 to rounding.
	least = max(least, 1/(m.rates[len(m.rates)-1]*math.Exp(negligible)))
	most := negligible / m.rates[0]
	c := &correlation{first: math.Float64bits(min(least, most)) >> cellShift}
	for cell := c.first; cell <= math.Float64bits(most)>>cellShift; cell++ {
		from, to := math.Float64frombits(cell<<cellShift), math.Float64frombits((cell+1)<<cellShift)
		c.cells = append(c.cells, interpolate(func(t float64) float64 { return m.at(from + (t+0.5)*(to-from)) }))
	}
	return c
}

// interpolate returns the polynomial that matches f at Chebyshev's points in (−½, ½).
func interpolate(f func(t float64) float64) (a [8]float64) {
	const n = len(a)
	var t [n]float64
	for i := range n {
		t[i] = math.Cos(math.Pi*(float64(i)+0.5)/float64(n)) / 2
		a[i] = f(t[i])
	}
	for k := 1; k < n; k++ { // to Newton's divided differences
		for i := n - 1; i >= k; i-- {
			a[i] = (a[i] - a[i-1]) / (t[i] - t[i-k])
		}
	}
	for k := n - 2; k >= 0; k-- { // to the coefficients of powers
		for i := k; i < n-1; i++ {
			a[i] -= t[k] * a[i+1]
		}
	}
	return a
}

// fill stores in dst the correlation between a site and each of others.
func (c *correlation) fill(dst []float64, from *site, others []site) {
	dst = dst[:len(others)]
	for j := range others {
		bits := math.Float64bits(from.squaredDistance(&others[j]))
		switch cell := bits>>cellShift - c.first; {
		case cell < uint64(len(c.cells)):
			a := &c.cells[cell]
			t := float64(int64(bits&(1<<cellShift-1)))/(1<<cellShift) - 0.5
			tt := t * t
			dst[j] = (a[0] + a[1]*t) + tt*(a[2]+a[3]*t) + tt*tt*((a[4]+a[5]*t)+tt*(a[6]+a[7]*t))
		case bits>>cellShift < c.first:
			dst[j] = 1
		default:
			dst[j] = 0
		}
	}
}
