package prior

import "math"

const (
	rounding = 0x1p-53   // the relative error of one operation
	tiny     = 0x1p-1022 // the least number with full precision

	// mostSteps ends a search for a quantile whose argument is NaN or infinite.
	// Others take two or three steps, and a few more for shapes under 0.1.
	mostSteps = 50
)

// logSum returns log(eᵃ + eᵇ).
func logSum(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if math.IsInf(b, -1) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}

// logComplement returns log(1 − eᵃ), or −∞ if rounding has left a above zero.
func logComplement(a float64) float64 {
	if a > -math.Ln2 {
		return math.Log(max(0, -math.Expm1(a)))
	}
	return math.Log1p(-math.Exp(a))
}

// logOnePlusSquare returns log(1 + x²), even where x² overflows.
func logOnePlusSquare(x float64) float64 {
	if math.Abs(x) > 1/rounding {
		return 2 * math.Log(math.Abs(x))
	}
	return math.Log1p(x * x)
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

// A fraction is b₀ + a₁/(b₁ + a₂/(b₂ + …)), summed by Lentz's method.
type fraction struct{ value, c, d float64 }

func newFraction(b0 float64) fraction { return fraction{value: b0, c: b0} }

// extend adds the next level, and reports whether it changed the value.
func (f *fraction) extend(a, b float64) bool {
	f.d = 1 / (b + a*f.d)
	f.c = b + a/f.c
	f.value *= f.c * f.d
	return math.Abs(f.c*f.d-1) > 4*rounding
}

// stepInLog takes one step of Halley's method toward a quantile, and returns the
// factor by which x changes. The log of the tail at x is too large by excess,
// and its slope has the given sign. As a function of log x it is concave, so
// Newton's step, taken far from the root, converges from anywhere.
func (u unit) stepInLog(x, logTail, excess, sign float64) (factor float64, last bool) {
	slope := sign * x * math.Exp(u.logDensity(x)-logTail)
	bend := 1 + x*u.score(x) - slope // the second derivative over the first
	step := -excess / slope
	if math.Abs(step*bend) < 1 {
		step /= 1 + step*bend/2
	}
	// The error after a step is about its cube.
	return math.Exp(step), math.Abs(step)*(1+math.Abs(bend)+math.Sqrt(u.shape)) < 1e-5
}
