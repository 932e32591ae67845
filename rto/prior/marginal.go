package prior

import (
	"fmt"
	"math"
)

// A Marginal is the prior of one parameter θ, held as the increasing map
// θ = T(z) that carries a standard normal z to it. The zero value is the
// standard normal. No method allocates, except to make an error.
type Marginal struct {
	unit
	logarithmic  bool    // the family describes y = log θ; otherwise y = θ
	a, b         float64 // see Arguments
	truncated    bool
	lower, upper float64 // the truncation, in θ
	window       window  // derived from the rest by With
}

// mostShape bounds a gamma's shape and a t's degrees of freedom. The logarithms
// of their densities lose about this factor of accuracy, and beyond it both are
// normal to three digits.
const mostShape = 1e6

// Normal returns N(mean, sd²).
func Normal(mean, sd float64) (Marginal, error) {
	return locationScale(unit{family: normal}, "mean", mean, "standard deviation", sd)
}

// Lognormal returns the distribution of θ > 0 with log θ ~ N(meanLog, sdLog²).
func Lognormal(meanLog, sdLog float64) (Marginal, error) {
	p, err := locationScale(unit{family: normal}, "mean of the logarithm", meanLog, "standard deviation of the logarithm", sdLog)
	p.logarithmic = true
	return p, err
}

// Uniform returns the uniform distribution on the open interval (lower, upper).
func Uniform(lower, upper float64) (Marginal, error) {
	p, ok := Marginal{unit: unit{family: uniform}}.With(lower, upper)
	if !ok {
		return Marginal{}, fmt.Errorf("the bounds are %v and %v; they must be finite, with the lower below the upper", lower, upper)
	}
	return p, nil
}

// LogUniform returns the distribution with density ∝ 1/θ on (lower, upper).
func LogUniform(lower, upper float64) (Marginal, error) {
	p, ok := Marginal{unit: unit{family: uniform}, logarithmic: true}.With(lower, upper)
	if !ok {
		return Marginal{}, fmt.Errorf("the bounds are %v and %v; they must be positive and finite, with the lower below the upper", lower, upper)
	}
	return p, nil
}

// Laplace returns the distribution with density ∝ exp(−|θ − location|/scale).
func Laplace(location, scale float64) (Marginal, error) {
	return locationScale(unit{family: laplace}, "location", location, "scale", scale)
}

// Exponential returns the distribution of θ > 0 with density ∝ exp(−θ/scale).
// The scale is the mean, or one over the rate.
func Exponential(scale float64) (Marginal, error) { return Gamma(1, scale) }

// Gamma returns the distribution of θ > 0 with density ∝ θ^(shape−1)·exp(−θ/scale).
func Gamma(shape, scale float64) (Marginal, error) {
	if err := checkOrder("shape", shape); err != nil {
		return Marginal{}, err
	}
	return locationScale(unitGamma(shape), "location", 0, "scale", scale)
}

// Cauchy returns the distribution with density ∝ 1/(1 + x²), where
// x = (θ − location)/scale.
func Cauchy(location, scale float64) (Marginal, error) { return StudentT(1, location, scale) }

// StudentT returns the distribution with density ∝ (1 + x²/ν)^(−(ν+1)/2), where
// x = (θ − location)/scale and ν is the degrees of freedom.
func StudentT(degrees, location, scale float64) (Marginal, error) {
	if err := checkOrder("number of degrees of freedom", degrees); err != nil {
		return Marginal{}, err
	}
	return locationScale(unitStudent(degrees), "location", location, "scale", scale)
}

func checkOrder(name string, shape float64) error {
	switch {
	case !(shape > 0):
		return fmt.Errorf("the %s is %v; it must be positive", name, shape)
	case shape > mostShape:
		return fmt.Errorf("the %s is %v; above %v, use a normal distribution", name, shape, mostShape)
	}
	return nil
}

func locationScale(u unit, locationName string, location float64, scaleName string, scale float64) (Marginal, error) {
	if err := checkShape(locationName, location, scaleName, scale); err != nil {
		return Marginal{}, err
	}
	p, _ := Marginal{unit: u}.With(location, scale)
	return p, nil
}

// Truncate returns p conditioned on lower < θ < upper. Either may be infinite.
// The interval may lie far in a tail of p.
func (p Marginal) Truncate(lower, upper float64) (Marginal, error) {
	if !(lower < upper) {
		return Marginal{}, fmt.Errorf("the bounds are %v and %v; the lower must be below the upper", lower, upper)
	}
	from, to := p.Support()
	if lower <= from && to <= upper && p.family != uniform { // whose support moves with its arguments
		return p, nil
	}
	if !p.truncated {
		p.truncated, p.lower, p.upper = true, lower, upper
	}
	p.lower, p.upper = max(p.lower, lower), min(p.upper, upper)
	p, ok := p.With(p.Arguments())
	if !ok {
		return Marginal{}, fmt.Errorf("the bounds %v and %v leave no probability to a distribution that lies between %v and %v", lower, upper, from, to)
	}
	return p, nil
}

// Arguments returns the location and the scale. For [Lognormal] they are those
// of log θ, and for [Uniform] and [LogUniform] they are the two bounds. The
// location of [Exponential] and [Gamma] is zero.
func (p Marginal) Arguments() (location, scale float64) {
	if p.family == standard {
		return 0, 1
	}
	return p.a, p.b
}

// With returns a distribution of the same kind, shape and truncation with other
// [Marginal.Arguments], and whether they are valid. [Exponential] and [Gamma]
// ignore the location.
func (p Marginal) With(location, scale float64) (Marginal, bool) {
	switch p.family {
	case standard:
		p.family = normal
	case gamma:
		location = 0
	}
	p.a, p.b = location, scale
	if !finite(location) || !finite(scale) || (scale <= 0 && p.family != uniform) {
		return p, false
	}
	if p.closedForm() {
		return p, true
	}
	lower, upper := p.Support()
	ok := roomBetween(lower, upper)
	if p.logarithmic {
		lower, upper = math.Log(lower), math.Log(upper)
		ok = ok && roomBetween(lower, upper)
	}
	if p.family == uniform {
		p.window = window{low: edge{y: lower}, high: edge{y: upper}}
		return p, ok && finite(upper-lower)
	}
	p.window = newWindow(p.unit, location, scale, lower, upper)
	return p, ok && finite(p.window.logMass)
}

// closedForm reports whether T needs no window.
func (p Marginal) closedForm() bool { return !p.truncated && p.family != uniform && p.family != gamma }

func roomBetween(lower, upper float64) bool { return math.Nextafter(lower, math.Inf(1)) < upper }

// Support returns the ends of the open interval where the density is positive.
func (p Marginal) Support() (lower, upper float64) {
	switch {
	case p.family == uniform:
		lower, upper = p.a, p.b
	case p.logarithmic, p.family == gamma:
		lower, upper = 0, math.Inf(1)
	default:
		lower, upper = math.Inf(-1), math.Inf(1)
	}
	if p.truncated {
		return max(lower, p.lower), min(upper, p.upper)
	}
	return lower, upper
}
