package prior

import "math"

// logRoot2Pi is log √(2π).
const logRoot2Pi = 0.91893853320467274178

// density is the standard normal density φ(z).
func density(z float64) float64 { return math.Exp(-z*z/2 - logRoot2Pi) }

// twoTails returns L(z) = −log P(|Z| > z) for z ≥ 0, with L′ and L″. L′ is the
// hazard φ(z)/P(Z > z), and L″ = L′·(L′ − z).
func twoTails(z float64) (value, slope, curvature float64) {
	if z > 6 {
		// The continued fraction L′ = z + 1/(z + 2/(z + 3/(z + …))) neither
		// underflows nor cancels in L′ − z.
		excess := 0.0
		for k := 24.0; k >= 1; k-- {
			excess = k / (z + excess)
		}
		slope = z + excess
		return z*z/2 + logRoot2Pi + math.Log(slope/2), slope, slope * excess
	}
	tails := math.Erfc(z / math.Sqrt2)
	if z < 1 {
		value = -math.Log1p(-math.Erf(z / math.Sqrt2))
	} else {
		value = -math.Log(tails)
	}
	slope = 2 * density(z) / tails
	return value, slope, slope * (slope - z)
}

// invertTwoTails returns the z ≥ 0 at which [twoTails] has the given value.
// math.Erfcinv will not do: it forms 1 − x, and so loses the tail.
func invertTwoTails(value float64) float64 {
	// L is convex and above both z²/2 and z·√(2/π), so Newton's method descends
	// to the root from this start; it stops when rounding ends the descent.
	z := min(math.Sqrt2*math.Sqrt(value), value*math.SqrtPi/math.Sqrt2)
	for {
		at, slope, _ := twoTails(z)
		next := z - (at-value)/slope
		if !(next < z) {
			return z
		}
		z = next
	}
}
