package prior

import "math"

const (
	// An interval is short if it is under this share of the density's reach.
	// The three-point Gauss rule is then exact to rounding, while on a longer
	// one a difference of two tails loses at most two digits.
	short = 0.01

	// Beyond this many standard deviations, a normal distribution is measured
	// from its bound. Measuring from the mean loses a factor x² of accuracy.
	farOut = 8
)

// A window is the distribution of y = origin + scale·x, where x follows a unit
// distribution between two edges. With p = Φ(z), the map x = T(z) solves both
//
//	P(X < x) = P(X < low) + p·mass  and  P(X > x) = P(X > high) + (1 − p)·mass.
//
// Neither sum cancels, and the smaller determines x. Next to an edge, x is found
// as an offset from it, so that y keeps its relative accuracy if the edge is zero.
type window struct {
	unit
	origin, scale float64
	low, high     edge
	logMass       float64
}

type edge struct {
	y, x       float64
	logOutside float64 // of the tail that the edge cuts off
	logDensity float64
	logShort   float64 // about the mass of the longest short interval from here
}

func newWindow(u unit, location, scale, lower, upper float64) window {
	w := window{unit: u, origin: location, scale: scale}
	nearest := min(max(location, lower), upper)
	if c := (nearest - location) / scale; u.family == normal && math.Abs(c) > farOut {
		w.unit, w.origin = unit{family: normalTail, shape: c}, nearest
	}
	w.low, w.high = w.edgeAt(lower), w.edgeAt(upper)
	var aboveLow, belowHigh float64
	w.low.logOutside, aboveLow = w.logTails(w.low.x)
	belowHigh, w.high.logOutside = w.logTails(w.high.x)
	if width := (upper - lower) / scale; w.isShort(w.low.x, width) {
		w.logMass = w.logShortMass(w.low.x, width)
	} else {
		w.logMass = logBetween(w.low.logOutside, aboveLow, belowHigh, w.high.logOutside)
	}
	return w
}

func (w *window) edgeAt(y float64) edge {
	e := edge{y: y, x: (y - w.origin) / w.scale, logDensity: math.Inf(-1), logShort: math.Inf(-1)}
	if finite(e.x) && w.reach(e.x) > 0 {
		e.logDensity = w.logDensity(e.x)
		e.logShort = e.logDensity + math.Log(short*w.reach(e.x))
	}
	return e
}

// logBetween returns the log probability between two points from their tails.
func logBetween(belowLow, aboveLow, belowHigh, aboveHigh float64) float64 {
	if belowHigh < aboveLow {
		return belowHigh + logComplement(belowLow-belowHigh)
	}
	return aboveLow + logComplement(aboveHigh-aboveLow)
}

func (u unit) isShort(x, offset float64) bool {
	return finite(x) && math.Abs(offset) < short*u.reach(x)
}

// logShortMass returns log |∫f| from x to x + offset.
func (u unit) logShortMass(x, offset float64) float64 {
	if u.family == laplace && x*(x+offset) < 0 { // the rule must not straddle the kink
		return logSum(u.logShortMass(0, x), u.logShortMass(0, x+offset))
	}
	const node = 0.38729833462074168852 // √0.15
	middle := u.logDensity(x + offset/2)
	sides := math.Exp(u.logDensity(x+offset*(0.5-node))-middle) + math.Exp(u.logDensity(x+offset*(0.5+node))-middle)
	return middle + math.Log(math.Abs(offset)) + math.Log((8+5*sides)/18)
}

// A place is a solution x = T(z).
type place struct {
	x, y               float64
	logBelow, logAbove float64 // log Φ(z) and log Φ(−z)
	side               float64 // −1 or 1 next to the low or the high edge, and otherwise 0
	offset             float64 // from that edge
}

func (w *window) locate(z float64) place {
	var at place
	at.logBelow, at.logAbove = unit{family: normal}.logTails(z)
	from, side, logShare := &w.high, 1.0, at.logAbove
	if z < 0 {
		from, side, logShare = &w.low, -1, at.logBelow
	}
	if logMass := logShare + w.logMass; logMass < from.logShort {
		at.side, at.offset = side, w.offsetFrom(from, -side, logMass)
		at.x, at.y = from.x+at.offset, from.y+w.scale*at.offset
		return at
	}
	below := logSum(w.low.logOutside, at.logBelow+w.logMass)
	above := logSum(w.high.logOutside, at.logAbove+w.logMass)
	if below < above {
		at.x = w.quantile(below, -1)
	} else {
		at.x = w.quantile(above, 1)
	}
	at.y = w.origin + w.scale*at.x
	return at
}

// offsetFrom returns the short offset from an edge that encloses a given mass.
func (w *window) offsetFrom(e *edge, direction, logMass float64) float64 {
	offset := direction * math.Exp(logMass-e.logDensity)
	if math.Abs(offset) < tiny {
		return offset
	}
	for range 3 { // Newton's method squares a relative error that starts below short
		enclosed := w.logShortMass(e.x, offset)
		offset += direction * math.Expm1(logMass-enclosed) * math.Exp(enclosed-w.logDensity(e.x+offset))
	}
	return offset
}

func (w *window) at(z float64) (y, slope, curvature float64) {
	at := w.locate(z)
	slope, curvature = w.derivatives(z, at.x, w.logMass)
	return at.y, w.scale * slope, w.scale * curvature
}

// partials differentiates F(x) = (1 − p)·F(low) + p·F(high). The edges are fixed
// in y, so they move in x, and drag x with the weights (1 − p)·f(low)/f(x) and
// p·f(high)/f(x).
func (w *window) partials(z float64) (y, slope, dLocation, dScale float64) {
	at := w.locate(z)
	slope, _ = w.derivatives(z, at.x, w.logMass)
	g := w.logDensity(at.x)
	drag := func(e *edge, logShare float64) {
		if finite(e.logDensity) {
			weight := math.Exp(logShare + e.logDensity - g)
			dLocation -= weight
			dScale -= weight * e.x
		}
	}
	if at.side == 0 {
		dLocation, dScale = 1, at.x
		drag(&w.low, at.logAbove)
		drag(&w.high, at.logBelow)
	} else {
		// The near edge's weight is almost 1, so 1 − weight is formed directly.
		near, far, logNear, logFar := &w.low, &w.high, at.logAbove, at.logBelow
		if at.side > 0 {
			near, far, logNear, logFar = far, near, logFar, logNear
		}
		dLocation = -math.Expm1(logNear - w.rise(near.x, at.offset))
		dScale = at.offset + near.x*dLocation
		drag(far, logFar)
	}
	if w.family == normalTail {
		dScale += w.shape * dLocation
	}
	return at.y, w.scale * slope, dLocation, dScale
}

// rise returns g(x + offset) − g(x) for a short offset.
func (u unit) rise(x, offset float64) float64 {
	if u.family == laplace && x*(x+offset) < 0 {
		return math.Abs(x) - math.Abs(x+offset)
	}
	const node = 0.28867513459481288225 // 1/√12, of the two-point Gauss rule
	return offset * (u.score(x+offset*(0.5-node)) + u.score(x+offset*(0.5+node))) / 2
}

func (w *window) invert(y float64) float64 {
	below, above := w.logTails((y - w.origin) / w.scale)
	_, aboveLow := w.logTails(w.low.x)
	belowHigh, _ := w.logTails(w.high.x)
	left := logBetween(w.low.logOutside, aboveLow, below, above)
	right := logBetween(below, above, belowHigh, w.high.logOutside)
	if offset := (y - w.low.y) / w.scale; w.isShort(w.low.x, offset) {
		left = w.logShortMass(w.low.x, offset)
	}
	if offset := (y - w.high.y) / w.scale; w.isShort(w.high.x, offset) {
		right = w.logShortMass(w.high.x, offset)
	}
	return math.Copysign(invertTwoTails(max(0, w.logMass-min(left, right)-math.Ln2)), left-right)
}
