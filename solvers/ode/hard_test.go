package ode

import (
	"fmt"
	"math"
	"testing"
)

// Each of these has defeated a simpler measure of error, or a solver with one method.
func TestHardProblems(t *testing.T) {
	chain := []string{"x0: -a*x0: 1"}
	for i := 1; i <= 12; i++ {
		chain = append(chain, fmt.Sprintf("x%d: a*(x%d - x%[1]d): 0", i, i-1))
	}
	for name, c := range map[string]struct {
		system     System
		time, want float64
	}{
		"a long chain":             {system(t, "x12", chain...), 10, 1e12 * math.Exp(-10) / math.Gamma(13)},
		"a late kink from rest":    {system(t, "y", "y: a*max(t - 5, 0): 0"), 7.3, 2.3 * 2.3 / 2},
		"a root from rest":         {system(t, "y", "y: a*sqrt(t): 0"), 4, 16.0 / 3},
		"coming to rest":           {system(t, "x", "x: v: 0", "v: 3*(a - x) + 0.1 - v: 0"), 1e4, 1 + 0.1/3},
		"a decay by 1e-8":          {system(t, "y", "y: -a*y: 1e9"), 18, 1e9 * math.Exp(-18)},
		"a decay past underflow":   {system(t, "z", "y: -1e4*a*y: 1", "z: 1e4*a*y - z/10: 0"), 20, math.Exp(-2) / (1 - 1e-5)},
		"Prothero and Robinson":    {system(t, "y", "y: -1e6*a*(y - cos(t)) - sin(t): 2"), 10, math.Cos(10)},
		"a stiff pulse":            {system(t, "z", "y: 1e7*(a*(t > 1 and t < 2) - y): 0", "z: y: 0"), 3, 1},
		"an infinite slope at 0":   {system(t, "z", "y: 1: 0", "z: y^(a/2): 0"), 4, 16.0 / 3},
		"van der Pol's oscillator": {system(t, "x", "x: v: 2", "v: 1000*a*(1 - x^2)*v - x: 0"), 2000, 1.706167732170483}, // Test Set for IVP Solvers
	} {
		for _, method := range []Method{Auto, Stiff} {
			y, slope := []float64{0}, []float64{0}
			at, err := mustNew(t, c.system, binding("a", c.time), Options{Method: method, MaxSteps: 3000}).Linearize(y, []float64{1}, nil)
			if err == nil {
				err = at.Apply(slope, []float64{1})
			}
			if err != nil || !(math.Abs(y[0]/c.want-1) < amplification*DefaultTolerance) || !finite(slope[0]) {
				t.Errorf("%s, method %d: got %v with the slope %v, %v; want %v", name, method, y[0], slope[0], err, c.want)
			}
		}
	}
}
