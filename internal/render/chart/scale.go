package chart

import "math"

// scale maps data to fractions of an axis. On a log axis lo and hi are exponents.
type scale struct {
	lo, hi float64
	log    bool
}

// largest bounds the numbers on an axis, so that their differences are finite.
const largest = 1e300

// farthest bounds fractions of an axis, so that clipping them loses no visible digit.
const farthest = 1e7

// linearize returns v, or its logarithm: −Inf if v is not positive.
func linearize(v float64, log bool) float64 {
	switch {
	case log:
		return math.Log10(max(v, 0))
	case finite(v):
		return clamp(v, -largest, largest)
	}
	return v
}

// fraction is 0 at the low end and 1 at the high end.
func (s scale) fraction(v float64) float64 {
	if v = linearize(v, s.log); !finite(v) {
		return v
	}
	return clamp((v-s.lo)/(s.hi-s.lo), -farthest, farthest)
}

// value is the inverse of fraction.
func (s scale) value(fraction float64) float64 {
	v := s.lo + fraction*(s.hi-s.lo)
	if s.log {
		return math.Pow(10, v)
	}
	return v
}

// opened returns s with room around it if it is a single value, up to rounding.
func (s scale) opened() scale {
	size := max(math.Abs(s.lo), math.Abs(s.hi))
	if s.log {
		size = max(size, 1)
	}
	if s.hi-s.lo > max(1e-13*size, 1/largest) {
		return s
	}
	half := size / 10
	if s.log || size < 1e3/largest {
		half = 1
	}
	return scale{s.lo - half, s.lo + half, s.log}
}

// widened returns s stretched about its middle to a span.
func (s scale) widened(span float64) scale {
	extra := max(0, span-(s.hi-s.lo)) / 2
	return scale{s.lo - extra, s.hi + extra, s.log}
}

// interval is the range of the finite numbers added to it.
type interval struct {
	lo, hi float64
	used   bool
}

func (r *interval) add(v float64) {
	switch {
	case !finite(v):
	case r.used:
		r.lo, r.hi = min(r.lo, v), max(r.hi, v)
	default:
		*r = interval{v, v, true}
	}
}

// extent gathers what one axis has to show.
type extent struct {
	log        bool
	all, loose interval // loose values keep clear of the frame
	fractional bool     // some value is not a whole number
	room       float64  // points that text needs beside a loose value
}

// flush adds values that may touch the frame, such as the edge of a field.
func (e *extent) flush(values ...float64) {
	for _, v := range values {
		e.all.add(linearize(v, e.log))
		e.fractional = e.fractional || math.Floor(v) < v
	}
}

// clear adds values that keep clear of the frame.
func (e *extent) clear(values ...float64) {
	e.flush(values...)
	for _, v := range values {
		e.loose.add(linearize(v, e.log))
	}
}

// holds reports whether v has a place on the axis.
func (e *extent) holds(v float64) bool { return finite(linearize(v, e.log)) }

// logarithmic reports whether the axis is drawn on a log scale.
func (a Axis) logarithmic() bool { return a.Log && len(a.Categories) == 0 }

// limits returns the ends that the axis fixes, linearized. An end that is left
// to the data is not finite.
func (a Axis) limits() (lo, hi float64) {
	if a.Min == a.Max {
		if n := len(a.Categories); n > 0 {
			return -0.5, float64(n) - 0.5
		}
		return math.Inf(-1), math.Inf(1)
	}
	if a.Min > a.Max {
		a.Min, a.Max = a.Max, a.Min
	}
	return linearize(a.Min, a.logarithmic()), linearize(a.Max, a.logarithmic())
}

// scale returns the range of an axis that is length points long.
func (a Axis) scale(e extent, length float64) scale {
	s := scale{0, 1, e.log}
	lo, hi := a.limits()
	if e.all.used {
		e.all.add(lo)
		e.all.add(hi)
		s = scale{e.all.lo, e.all.hi, e.log}.opened()
		share := clamp(e.room/length, 0.045, 0.4)
		pad := (s.hi - s.lo) * share / (1 - 2*share)
		if e.loose.used && e.loose.lo <= s.lo+pad/4 {
			s.lo = e.loose.lo - pad
		}
		if e.loose.used && e.loose.hi >= s.hi-pad/4 {
			s.hi = e.loose.hi + pad
		}
	}
	if finite(lo) {
		s.lo = lo
	}
	if finite(hi) {
		s.hi = hi
	}
	if s.lo >= s.hi && finite(lo) != finite(hi) { // all data lie beyond the one fixed end
		if finite(lo) {
			s.hi = lo + max(1, math.Abs(lo))
		} else {
			s.lo = hi - max(1, math.Abs(hi))
		}
	}
	return s.opened()
}
