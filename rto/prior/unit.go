package prior

import "math"

type family uint8

const (
	standard family = iota // the zero Marginal; as a unit, the same as normal
	normal
	laplace
	student
	gamma
	uniform // has no unit form: truncating it only moves its bounds

	// normalTail is the normal distribution seen from a point c far in a tail:
	// the variable is x − c, and probabilities are divided by φ(c).
	normalTail
)

// A unit is a distribution with location 0 and scale 1. Its density is f, and
// g = log f. All probabilities are logarithms, so that none underflows.
type unit struct {
	family  family
	shape   float64 // a gamma's shape, a t's degrees of freedom, or normalTail's c
	logNorm float64 // the constant term of g, for gamma and student
}

func (u unit) logDensity(x float64) float64 {
	switch u.family {
	case laplace:
		return -math.Abs(x) - math.Ln2
	case student:
		return u.logNorm - (u.shape+1)/2*logOnePlusSquare(x/math.Sqrt(u.shape))
	case gamma:
		if u.shape == 1 {
			return -x
		}
		return u.logNorm + (u.shape-1)*math.Log(x) - x
	case normalTail:
		return -x * (u.shape + x/2)
	default:
		return -x*x/2 - logRoot2Pi
	}
}

// score returns g′(x).
func (u unit) score(x float64) float64 {
	switch u.family {
	case laplace:
		return -math.Copysign(1, x)
	case student:
		return -(u.shape + 1) / (u.shape/x + x)
	case gamma:
		if u.shape == 1 {
			return -1
		}
		return (u.shape-1)/x - 1
	default:
		return -u.shape - x
	}
}

// reach returns a distance from x within which f changes by a modest factor and
// has no pole or branch point.
func (u unit) reach(x float64) float64 {
	switch {
	case u.family == student:
		return 1 / (math.Abs(u.score(x)) + math.Sqrt(u.shape+1)/(math.Sqrt(u.shape)+math.Abs(x)))
	case u.family == gamma && u.shape != 1:
		return 1 / (math.Abs(u.score(x)) + math.Sqrt(u.shape+1)/x)
	default:
		return 1 / (math.Abs(u.score(x)) + 1)
	}
}

// logTails returns log P(X < x) and log P(X > x). For normalTail, the one on the
// side of the mode is +∞.
func (u unit) logTails(x float64) (below, above float64) {
	var near, far float64
	switch {
	case math.IsInf(x, 0) && u.family != normalTail:
		near, far = 0, math.Inf(-1)
	case u.family == gamma:
		return u.gammaTails(x)
	case u.family == normalTail:
		x, far = u.shape, u.logTailBeyond(x)
		near = math.Inf(1)
	default:
		far = -u.twoTails(math.Abs(x)) - math.Ln2
		near = logComplement(far)
	}
	if x < 0 {
		return far, near
	}
	return near, far
}

// quantile returns the x with log P(X > x) = logP if side is 1, or with
// log P(X < x) = logP if side is −1. That tail must be the smaller.
func (u unit) quantile(logP, side float64) float64 {
	switch u.family {
	case gamma:
		return u.gammaQuantile(logP, side)
	case normalTail:
		return u.tailQuantile(logP)
	default:
		return side * u.invertTwoTails(max(0, -logP-math.Ln2))
	}
}

// twoTails returns −log P(|X| > x) for a symmetric distribution and x ≥ 0.
func (u unit) twoTails(x float64) float64 {
	switch u.family {
	case laplace:
		return x
	case student:
		return u.studentTails(x)
	default:
		value, _, _ := twoTails(x)
		return value
	}
}

func (u unit) invertTwoTails(value float64) float64 {
	switch u.family {
	case laplace:
		return value
	case student:
		return u.studentQuantile(value)
	default:
		return invertTwoTails(value)
	}
}

// at returns T, T′ and T″ of a symmetric distribution.
func (u unit) at(z float64) (x, slope, curvature float64) {
	if u.family == standard || u.family == normal {
		return z, 1, 0
	}
	value, slope, curvature := twoTails(math.Abs(z))
	x = math.Copysign(u.invertTwoTails(value), z)
	if u.family == laplace {
		return x, slope, math.Copysign(curvature, z)
	}
	slope, curvature = u.derivatives(z, x, 0)
	return x, slope, curvature
}

// invert returns T⁻¹(x) of a symmetric distribution.
func (u unit) invert(x float64) float64 {
	if u.family == standard || u.family == normal {
		return x
	}
	return math.Copysign(invertTwoTails(u.twoTails(math.Abs(x))), x)
}

// derivatives returns T′ and T″ at x = T(z), from f(x)·T′ = mass·φ(z).
func (u unit) derivatives(z, x, logMass float64) (slope, curvature float64) {
	if u.family == gamma && x < tiny {
		return 0, 0
	}
	slope = math.Exp(logMass - z*z/2 - logRoot2Pi - u.logDensity(x))
	return slope, -slope * (z + u.score(x)*slope)
}
