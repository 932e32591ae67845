package prior

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// logRoot2Pi is log √(2π).
const logRoot2Pi = 0.91893853320467274178

// density is the standard normal density φ(z).
func density(z float64) float64 { return math.Exp(-z*z/2 - logRoot2Pi) }

// twoTails returns L(z) = −log P(|Z| > z) for z ≥ 0, with L′ and L″. L′ is the
// hazard φ(z)/P(Z > z), and L″ = L′·(L′ − z).
func twoTails(z float64) (value, slope, curvature float64) {
	if z > 6 {
		excess := hazardExcess(z)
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

// hazardExcess returns L′ − z for z > 6. The continued fraction
// 1/(z + 2/(z + 3/(z + …))) neither underflows nor cancels.
func hazardExcess(z float64) float64 {
	excess := 0.0
	for k := 24.0; k >= 1; k-- {
		excess = k / (z + excess)
	}
	return excess
}

// invertTwoTails returns the z ≥ 0 at which [twoTails] has the given value.
// math.Erfcinv will not do: it forms 1 − x, and so loses the tail.
func invertTwoTails(value float64) float64 {
	switch {
	case value < 1:
		return math.Sqrt2 * math.Erfinv(-math.Expm1(-value))
	case value < 700: // e⁻⁷⁰⁰ does not underflow
		return -mathext.NormalQuantile(math.Exp(-value) / 2)
	}
	// L is convex and above z²/2, so Newton's method descends to the root from
	// this start; it stops when rounding ends the descent.
	z := math.Sqrt2 * math.Sqrt(value)
	for {
		at, slope, _ := twoTails(z)
		next := z - (at-value)/slope
		if !(next < z) {
			return z
		}
		z = next
	}
}

// logTailBeyond returns the tail of a normalTail from x away from the mode: the
// density over the hazard.
func (u unit) logTailBeyond(x float64) float64 {
	z := math.Abs(u.shape + x)
	return u.logDensity(x) - math.Log(z+hazardExcess(z))
}

// tailQuantile inverts logTailBeyond, which is concave. So Newton's method, after
// a first step that overshoots, descends to the root.
func (u unit) tailQuantile(logP float64) float64 {
	c := math.Abs(u.shape)
	x := 0.0
	for step := range mostSteps {
		hazard := c + x + hazardExcess(c+x)
		next := x - (x*(c+x/2)+math.Log(hazard)+logP)/hazard
		if step > 0 && !(next < x) {
			break
		}
		x = next
	}
	return math.Copysign(x, u.shape)
}
