package prior

import "math"

func unitStudent(degrees float64) unit {
	return unit{student, degrees, logGamma((degrees+1)/2) - logGamma(degrees/2) - math.Log(degrees*math.Pi)/2}
}

// studentTails returns −log P(|X| > x). The probability is the regularized
// incomplete beta function I(ν/(ν + x²); ν/2, ½).
func (u unit) studentTails(x float64) float64 {
	nu := u.shape
	switch {
	case nu == 1 && x < 1:
		return -math.Log1p(-2 / math.Pi * math.Atan(x))
	case nu == 1:
		return -math.Log(2 / math.Pi * math.Atan(1/x))
	case x*x < 3*nu/(nu+2): // where the complement's fraction converges faster
		return -math.Log1p(-2 * x * math.Exp(u.logDensity(x)) / betaFraction(0.5, nu/2, x*x/(nu+x*x)))
	default:
		return math.Log(nu/2*betaFraction(nu/2, 0.5, nu/(nu+x*x))) - math.Log(x) - u.logDensity(x)
	}
}

// betaFraction returns wᵃ·(1 − w)ᵇ/(a·B(a, b)·I(w; a, b)).
func betaFraction(a, b, w float64) float64 {
	f := newFraction(1)
	for m := 0.0; ; m++ {
		n := a + 2*m
		odd := f.extend(-(a+m)*(a+b+m)*w/(n*(n+1)), 1)
		even := f.extend((m+1)*(b-m-1)*w/((n+1)*(n+2)), 1)
		if !odd && !even {
			return f.value
		}
	}
}

// studentQuantile inverts studentTails.
func (u unit) studentQuantile(value float64) float64 {
	nu := u.shape
	switch {
	case nu == 1 && value < math.Ln2:
		return math.Tan(-math.Pi / 2 * math.Expm1(-value))
	case nu == 1:
		return 1 / math.Tan(math.Pi/2*math.Exp(-value))
	case value < rounding:
		return value / 2 * math.Exp(-u.logNorm)
	}
	// The root lies below that of the power law that the tail approaches.
	most := math.Exp((value + math.Ln2 + u.logNorm + (nu-1)/2*math.Log(nu)) / nu)
	if nu < rounding*most*most {
		return most
	}
	z := invertTwoTails(value)
	x := min(most, math.Sqrt(nu*math.Expm1(z*z/nu))*(1+1/(4*nu)))
	for range mostSteps {
		at := u.studentTails(x)
		factor, last := u.stepInLog(x, -at-math.Ln2, value-at, -1)
		x = min(x*factor, most)
		if last {
			break
		}
	}
	return x
}
