package prior

import (
	"fmt"
	"math"
)

// A Marginal is the prior of one parameter θ, held as the increasing map
// θ = T(z) that carries a standard normal z to it. The zero value is the
// standard normal.
type Marginal struct {
	family family
	a, b   float64 // the constructor's two arguments
}

type family int

const (
	standard family = iota
	normal
	lognormal
	uniform
	laplace
)

// Normal returns N(mean, sd²).
func Normal(mean, sd float64) (Marginal, error) {
	return Marginal{normal, mean, sd}, checkShape("mean", mean, "standard deviation", sd)
}

// Lognormal returns the distribution of θ > 0 with log θ ~ N(meanLog, sdLog²).
func Lognormal(meanLog, sdLog float64) (Marginal, error) {
	return Marginal{lognormal, meanLog, sdLog}, checkShape("mean of the logarithm", meanLog, "standard deviation of the logarithm", sdLog)
}

// Uniform returns the uniform distribution on the open interval (lower, upper).
func Uniform(lower, upper float64) (Marginal, error) {
	if !finite(upper-lower) || !(math.Nextafter(lower, math.Inf(1)) < upper) {
		return Marginal{}, fmt.Errorf("the bounds are %v and %v; they must be finite, with the lower below the upper", lower, upper)
	}
	return Marginal{uniform, lower, upper}, nil
}

// Laplace returns the distribution with density ∝ exp(−|θ − location|/scale).
func Laplace(location, scale float64) (Marginal, error) {
	return Marginal{laplace, location, scale}, checkShape("location", location, "scale", scale)
}

// at returns T(z), T′(z) and T″(z). A finite T(z) is inside the support even
// where rounding would put it on the edge.
func (p Marginal) at(z float64) (theta, slope, curvature float64) {
	switch p.family {
	case normal:
		return p.a + p.b*z, p.b, 0
	case lognormal:
		theta = math.Exp(p.a + p.b*z)
		return p.inside(theta), p.b * theta, p.b * p.b * theta
	case uniform:
		// Measuring from the nearest of the ends and the middle keeps the
		// relative accuracy of θ when that point is zero.
		width := p.b - p.a
		switch {
		case z < -0.5:
			theta = p.a + width/2*math.Erfc(-z/math.Sqrt2)
		case z > 0.5:
			theta = p.b - width/2*math.Erfc(z/math.Sqrt2)
		default:
			theta = p.a + width/2 + width/2*math.Erf(z/math.Sqrt2)
		}
		slope = width * density(z)
		return p.inside(theta), slope, -z * slope
	case laplace:
		theta, slope, curvature = twoTails(math.Abs(z))
		signed := math.Copysign(p.b, z)
		return p.a + signed*theta, p.b * slope, signed * curvature
	default:
		return z, 1, 0
	}
}

// invert returns T⁻¹(θ) for θ inside the support.
func (p Marginal) invert(theta float64) float64 {
	switch p.family {
	case normal:
		return (theta - p.a) / p.b
	case lognormal:
		return (math.Log(theta) - p.a) / p.b
	case uniform:
		half := (p.b - p.a) / 2
		offset := theta - (p.a + half)
		if math.Abs(offset) < half/2 {
			return math.Sqrt2 * math.Erfinv(offset/half)
		}
		return math.Copysign(invertTwoTails(math.Log(half)-math.Log(min(theta-p.a, p.b-theta))), offset)
	case laplace:
		return math.Copysign(invertTwoTails(math.Abs(theta-p.a)/p.b), theta-p.a)
	default:
		return theta
	}
}

// support returns the ends of the open interval where the density is positive.
func (p Marginal) support() (lower, upper float64) {
	switch p.family {
	case lognormal:
		return 0, math.Inf(1)
	case uniform:
		return p.a, p.b
	default:
		return math.Inf(-1), math.Inf(1)
	}
}

// inside moves θ off a finite end of the support.
func (p Marginal) inside(theta float64) float64 {
	switch lower, upper := p.support(); {
	case !finite(theta):
		return theta
	case theta <= lower:
		return math.Nextafter(lower, upper)
	case theta >= upper:
		return math.Nextafter(upper, lower)
	default:
		return theta
	}
}

// A Transform is a prior with independent components, θⱼ = Tⱼ(zⱼ).
type Transform []Marginal

// ToUser stores T(z) in theta, which may be z.
func (t Transform) ToUser(theta, z []float64) {
	for j, p := range t {
		theta[j], _, _ = p.at(z[j])
	}
}

// FromUser returns the z with T(z) = theta. It fails if a component is outside
// its support, whose ends count as outside.
func (t Transform) FromUser(theta []float64) ([]float64, error) {
	if len(theta) != len(t) {
		return nil, fmt.Errorf("the point has %d parameters but the prior has %d", len(theta), len(t))
	}
	z := make([]float64, len(t))
	for j, p := range t {
		if lower, upper := p.support(); !(lower < theta[j] && theta[j] < upper) {
			return nil, fmt.Errorf("parameter %d is %v; its prior needs it strictly between %v and %v", j+1, theta[j], lower, upper)
		}
		z[j] = p.invert(theta[j])
	}
	return z, nil
}
