package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// spacing says whether labels have room along an axis.
type spacing struct {
	length   float64 // of the axis, in points
	vertical bool
	confined bool // labels keep within the axis, since another follows closely
	whole    bool // the data are whole numbers, such as indices
}

// half returns half the room that a label takes along the axis.
func (sp spacing) half(label string) float64 {
	if sp.vertical {
		return smallSize / 2
	}
	return measure(label, smallSize).X.Points() / 2
}

// overhangs reports whether a tick's label reaches farther past the axis than it may.
func (sp spacing) overhangs(t plot.Tick) bool {
	return sp.confined && t.Label != "" && min(t.Value, 1-t.Value)*sp.length+border < sp.half(t.Label)
}

// fits reports whether neighbouring labels stand well apart.
func (sp spacing) fits(ticks []plot.Tick) bool {
	edge := math.Inf(-1)
	for _, t := range ticks {
		if t.Label == "" {
			continue
		}
		half := sp.half(t.Label) + 2.5
		if t.Value*sp.length-half < edge {
			return false
		}
		edge = t.Value*sp.length + half
	}
	return true
}

// most returns the number of steps beyond which an axis looks busy.
func (sp spacing) most() float64 {
	if sp.vertical {
		return clamp(sp.length/21, 4, 8)
	}
	return clamp(sp.length/22, 4, 8)
}

// ticks returns the marks of s, at fractions of the axis, and the power of ten
// by which all their labels are to be multiplied. plot's tickers do not know the
// length of an axis, so their labels collide on a short one.
func (s scale) ticks(sp spacing) (ticks []plot.Tick, power int) {
	if s.log {
		return s.logTicks(sp)
	}
	return s.roundTicks(s.lo, s.hi, sp)
}

// mark appends a tick at the value v, if that is on the axis.
func (s scale) mark(ticks []plot.Tick, v float64, label string) []plot.Tick {
	if at := s.fraction(v); at > -1e-9 && at < 1+1e-9 {
		return append(ticks, plot.Tick{Value: clamp(at, 0, 1), Label: label})
	}
	return ticks
}

// roundTicks marks the multiples of 1, 2 or 5 times a power of ten between the
// values lo and hi. It takes the finest step that has room, but keeps two
// labels, since one gives no scale.
func (s scale) roundTicks(lo, hi float64, sp spacing) (ticks []plot.Tick, power int) {
	if !(hi-lo > 1/largest) || !finite(hi-lo) {
		return nil, 0
	}
	if size := max(math.Abs(lo), math.Abs(hi)); size < 5e-3 || size >= 1e5 {
		power = int(math.Floor(math.Log10(size)))
	}
	finest := (hi - lo) / sp.most()
	if sp.whole {
		finest = max(finest, 1)
	}
	for exponent := int(math.Floor(math.Log10(finest))) - 1; ; exponent++ {
		for _, digit := range []float64{1, 2, 5} {
			step := digit * math.Pow10(exponent)
			var next []plot.Tick
			first := math.Floor(lo / step)
			for i := range min(int((hi-lo)/step)+2, 1000) {
				k := first + float64(i)
				label := strconv.FormatFloat(k*digit*math.Pow10(exponent-power), 'f', max(0, power-exponent), 64)
				next = s.mark(next, k*step, minus(label))
			}
			next = slices.DeleteFunc(next, sp.overhangs)
			if len(next) < 2 && (ticks != nil || step > hi-lo) {
				return thinned(ticks, sp), power
			}
			if ticks = next; step >= finest*(1-1e-9) && sp.fits(ticks) {
				return ticks, power
			}
		}
	}
}

// thinned returns ticks with as few labels removed as gives the rest room.
func thinned(ticks []plot.Tick, sp spacing) []plot.Tick {
	for stride := 1; ; stride++ {
		kept := make([]plot.Tick, len(ticks))
		for i, t := range ticks {
			kept[i].Value = t.Value
			if i%stride == 0 {
				kept[i].Label = t.Label
			}
		}
		if sp.fits(kept) {
			return kept
		}
	}
}

// logTicks labels powers of ten where two or more are in range, else 1, 2 and 5
// times them where three are, else round numbers.
func (s scale) logTicks(sp spacing) (ticks []plot.Tick, power int) {
	first, last := int(math.Ceil(s.lo-1e-9)), int(math.Floor(s.hi+1e-9))
	if last <= first {
		labels := 0
		for e := first - 1; e <= last; e++ {
			for digit := 1.0; digit < 10; digit++ {
				v, label := digit*math.Pow10(e), ""
				if at := s.fraction(v); (digit <= 2 || digit == 5) && at >= 0 && at <= 1 {
					label = Number(v)
					labels++
				}
				ticks = s.mark(ticks, v, label)
			}
		}
		if labels >= 3 && sp.fits(ticks) {
			return ticks, 0
		}
		return s.roundTicks(s.value(0), s.value(1), sp)
	}

	decade := sp.length / (s.hi - s.lo)
	for _, stride := range []int{1, 2, 3, 4, 5, 10, 20, 50, 100, 200, 500} {
		ticks = ticks[:0]
		for e := first - 1; e <= last; e++ {
			at := (float64(e) - s.lo) / (s.hi - s.lo)
			switch {
			case e < first:
			case e%stride == 0:
				ticks = append(ticks, plot.Tick{Value: clamp(at, 0, 1), Label: powerOfTen(e)})
			case decade >= 2.5:
				ticks = append(ticks, plot.Tick{Value: clamp(at, 0, 1)})
			}
			for digit := 2.0; digit < 10 && stride == 1 && decade >= 16; digit++ {
				ticks = s.mark(ticks, digit*math.Pow10(e), "")
			}
		}
		if (last-first)/stride <= 10 && sp.fits(ticks) {
			break
		}
	}
	return ticks, 0
}

func powerOfTen(exponent int) string { return "10^{" + strconv.Itoa(exponent) + "}" }

// minus replaces a leading hyphen with the minus sign.
func minus(number string) string { return strings.Replace(number, "-", "−", 1) }

// Number returns v as markup, to six significant digits: 641, 0.25, 10^{-6},
// 3×10^{-7}. Powers of ten are raised from 10^{-2} down, as noise levels are
// usually written.
func Number(v float64) string {
	switch {
	case v == 0:
		return "0"
	case math.IsNaN(v):
		return "undefined"
	case v < 0:
		return "−" + Number(-v)
	case math.IsInf(v, 1):
		return "∞"
	}
	mantissa, tail, _ := strings.Cut(strconv.FormatFloat(v, 'e', 5, 64), "e")
	mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	exponent, _ := strconv.Atoi(tail) // FormatFloat wrote it
	switch {
	case mantissa == "1" && (exponent <= -2 || exponent >= 4):
		return powerOfTen(exponent)
	case exponent < -3 || exponent >= 6:
		return mantissa + "×" + powerOfTen(exponent)
	}
	return strconv.FormatFloat(v, 'g', 6, 64)
}
