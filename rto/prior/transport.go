package prior

import "math"

// At returns T(z), T′(z) and T″(z). A finite T(z) is inside the support even
// where rounding would put it on the edge.
func (p Marginal) At(z float64) (theta, slope, curvature float64) {
	switch {
	case p.family == standard:
		return z, 1, 0
	case p.family == uniform:
		theta, slope = uniformAt(p.window.low.y, p.window.high.y, z)
		curvature = -z * slope
	case !p.closedForm():
		theta, slope, curvature = p.window.at(z)
	default:
		x, dx, ddx := p.at(z)
		theta, slope, curvature = p.a+p.b*x, p.b*dx, p.b*ddx
		if !p.logarithmic {
			return theta, slope, curvature
		}
	}
	if p.logarithmic {
		theta = math.Exp(theta)
		slope, curvature = slope*theta, (curvature+slope*slope)*theta
	}
	lower, upper := p.Support()
	return inside(theta, lower, upper), slope, curvature
}

// Partials returns T(z) and T′(z), and the derivatives of T(z) in the two
// [Marginal.Arguments] with z and the truncation held fixed.
func (p Marginal) Partials(z float64) (theta, slope, dLocation, dScale float64) {
	lower, upper := p.Support()
	switch {
	case p.family == uniform:
		theta, slope = uniformAt(p.window.low.y, p.window.high.y, z)
		if lower == p.a {
			dLocation = math.Erfc(z/math.Sqrt2) / 2
		}
		if upper == p.b {
			dScale = math.Erfc(-z/math.Sqrt2) / 2
		}
		if p.logarithmic {
			dLocation, dScale = dLocation/p.a, dScale/p.b
		}
	case !p.closedForm():
		theta, slope, dLocation, dScale = p.window.partials(z)
		if p.family == gamma {
			dLocation = 0
		}
	default:
		location, scale := p.Arguments()
		x, dx, _ := p.at(z)
		theta, slope, dLocation, dScale = location+scale*x, scale*dx, 1, x
	}
	if p.logarithmic {
		theta = math.Exp(theta)
		slope, dLocation, dScale = slope*theta, dLocation*theta, dScale*theta
	}
	return inside(theta, lower, upper), slope, dLocation, dScale
}

// Invert returns T⁻¹(θ), or NaN unless θ is strictly inside the support.
func (p Marginal) Invert(theta float64) float64 {
	if lower, upper := p.Support(); !(lower < theta && theta < upper) {
		return math.NaN()
	}
	y := theta
	if p.logarithmic {
		y = math.Log(theta)
	}
	if p.closedForm() {
		location, scale := p.Arguments()
		return p.invert((y - location) / scale)
	}
	y = inside(y, p.window.low.y, p.window.high.y)
	if p.family == uniform {
		return uniformInvert(p.window.low.y, p.window.high.y, y)
	}
	return p.window.invert(y)
}

// LogDensity returns the logarithm of the normalized density at θ, which is −∞
// outside the support and at its ends.
func (p Marginal) LogDensity(theta float64) float64 {
	if lower, upper := p.Support(); theta <= lower || theta >= upper {
		return math.Inf(-1)
	}
	y, logJacobian := theta, 0*theta // NaN stays NaN
	if p.logarithmic {
		y = math.Log(theta)
		logJacobian = -y
	}
	switch w := &p.window; {
	case p.family == uniform:
		return logJacobian - math.Log(w.high.y-w.low.y)
	case p.closedForm():
		location, scale := p.Arguments()
		return logJacobian + p.logDensity((y-location)/scale) - math.Log(scale)
	default:
		return logJacobian + w.logDensity((y-w.origin)/w.scale) - w.logMass - math.Log(w.scale)
	}
}

// uniformAt returns T and T′ of the uniform distribution. Measuring from the
// nearest of the ends and the middle keeps the relative accuracy of y when that
// point is zero.
func uniformAt(lower, upper, z float64) (y, slope float64) {
	width := upper - lower
	switch {
	case z < -0.5:
		y = lower + width/2*math.Erfc(-z/math.Sqrt2)
	case z > 0.5:
		y = upper - width/2*math.Erfc(z/math.Sqrt2)
	default:
		y = lower + width/2 + width/2*math.Erf(z/math.Sqrt2)
	}
	return y, width * density(z)
}

func uniformInvert(lower, upper, y float64) float64 {
	half := (upper - lower) / 2
	offset := y - (lower + half)
	if math.Abs(offset) < half/2 {
		return math.Sqrt2 * math.Erfinv(offset/half)
	}
	return math.Copysign(invertTwoTails(math.Log(half)-math.Log(min(y-lower, upper-y))), offset)
}

// inside moves a finite x off the ends of an interval.
func inside(x, lower, upper float64) float64 {
	switch {
	case !finite(x):
		return x
	case x <= lower:
		return math.Nextafter(lower, upper)
	case x >= upper:
		return math.Nextafter(upper, lower)
	default:
		return x
	}
}
