package chart

import (
	"math"
	"strings"
	"testing"
)

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		lo, hi       float64
		log          bool
		labels       string
		power, minor int
	}{
		{0, 1, false, "0.0 0.2 0.4 0.6 0.8 1.0", 0, 0},
		{-3, 3, false, "−3 −2 −1 0 1 2 3", 0, 0},
		{0, 10241, false, "0 2000 4000 6000 8000 10000", 0, 0},
		{-1e-7, 4.2e-7, false, "−1 0 1 2 3 4", -7, 0},
		{0, 5e6, false, "0 1 2 3 4 5", 6, 0},
		{238.9411, 238.9439, false, "238.9415 238.9420 238.9425 238.9430 238.9435", 0, 0},
		{1, 1000, true, "10^{0} 10^{1} 10^{2} 10^{3}", 0, 24},
		{1e-16, 1e4, true, "10^{-16} 10^{-14} 10^{-12} 10^{-10} 10^{-8} 10^{-6} 10^{-4} 10^{-2} 10^{0} 10^{2} 10^{4}", 0, 10},
		{0.4, 6, true, "0.5 1 2 5", 0, 8},
		{2.1e-5, 6e-5, true, "3 4 5 6", -5, 0},
	} {
		s := scale{linearize(c.lo, c.log), linearize(c.hi, c.log), c.log}
		ticks, power := s.ticks(spacing{length: 150, vertical: true})
		var labels []string
		for _, tick := range ticks {
			if tick.Label != "" {
				labels = append(labels, tick.Label)
			}
		}
		if got := strings.Join(labels, " "); got != c.labels || power != c.power || len(ticks)-len(labels) != c.minor {
			t.Errorf("%+v: got %q, power %d, %d minor", c, got, power, len(ticks)-len(labels))
		}
	}
}

func TestNumber(t *testing.T) {
	for v, want := range map[float64]string{
		0: "0", 1: "1", 10: "10", 641: "641", 10241: "10241", 0.1: "0.1", 0.025: "0.025", -2.5: "−2.5",
		1e-2: "10^{-2}", 1e-6: "10^{-6}", 3e-7: "3×10^{-7}", 5e6: "5×10^{6}", 9.9999999e-8: "10^{-7}",
		math.Inf(-1): "−∞", math.NaN(): "undefined",
	} {
		if got := Number(v); got != want {
			t.Errorf("Number(%g) = %q, want %q", v, got, want)
		}
	}
}
