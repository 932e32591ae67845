package prior

import "math"

func unitGamma(shape float64) unit { return unit{gamma, shape, -logGamma(shape)} }

// gammaTails returns the logarithms of the regularized incomplete gamma
// functions P and Q. Those of gonum's mathext underflow before a window's do.
func (u unit) gammaTails(x float64) (below, above float64) {
	k := u.shape
	if k == 1 {
		return logComplement(-x), -x
	}
	front := u.logNorm + k*math.Log(x) - x
	if x < k+1 {
		// P = x·f(x)·Σₙ xⁿ/(k·(k+1)⋯(k+n)).
		sum, term := 1.0, 1.0
		for n := k + 1; term > rounding*sum; n++ {
			term *= x / n
			sum += term
		}
		below = min(0, front+math.Log(sum/k))
		return below, logComplement(below)
	}
	// Q = x·f(x)/(x + 1 − k − 1·(1−k)/(x + 3 − k − 2·(2−k)/(x + 5 − k − …))).
	f := newFraction(x + 1 - k)
	for n, moving := 1.0, true; moving; n++ {
		moving = f.extend(n*(k-n), x+2*n+1-k)
	}
	above = front - math.Log(f.value)
	return logComplement(above), above
}

func (u unit) gammaQuantile(logP, side float64) float64 {
	k := u.shape
	logBelow, logAbove := logP, logComplement(logP)
	if side > 0 {
		logBelow, logAbove = logAbove, logBelow
	}
	if k == 1 {
		return -logAbove
	}
	// The root lies above the point where xᵏ/Γ(k+1) = P, and below Bernstein's
	// bound. Between them, the search starts from Wilson and Hilferty's cube.
	least := math.Exp((logBelow - u.logNorm + math.Log(k)) / k)
	if least < rounding {
		return least // its relative error is about x
	}
	most := k + math.Sqrt(-2*k*logAbove) - logAbove
	z := side * invertTwoTails(max(0, -logP-math.Ln2))
	root := 1 - 1/(9*k) + z/(3*math.Sqrt(k))
	x := min(max(least, k*root*root*root), most)
	for range mostSteps {
		tail, above := u.gammaTails(x)
		if side > 0 {
			tail = above
		}
		factor, last := u.stepInLog(x, tail, tail-logP, -side)
		x = min(max(least, x*factor), most)
		if last {
			break
		}
	}
	return x
}
