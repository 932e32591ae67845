package verify

import (
	"fmt"
	"math"
	"strings"

	"github.com/rtolab/rtolab/rto"
)

// Noise reports what [rto.FindRoughness] found. The check fails if the noise is
// too large for the precision of the data.
func Noise(r *rto.Roughness) Check {
	check := Check{Name: "noise in the output", Passed: true, Found: "none that matters"}
	if r == nil {
		return check
	}
	check.Found = fmt.Sprintf("%.1e of its size; steps are fitted to it, and solves stop within %.1e", r.Level, r.SolveTolerance(0))
	switch warning := r.Warning(); {
	case warning != "":
		check.Passed, check.Remedy = false, strings.ToUpper(warning[:1])+warning[1:]+"."
	case r.Shift == 0:
		check.Found = fmt.Sprintf("%.1e of its size", r.Level)
	}
	return check
}

// allow returns a tolerance on the relative error of a derivative, widened for
// the model's noise ε. The best differences are wrong by about ε^(2/3), and the
// factor covers two that are each five times worse, twice over. It still catches
// an error of 1% at ε = 1e-5. Where noise could hide more than 5%, nothing passes.
func (x *examination) allow(tolerance float64) float64 {
	return max(tolerance, min(20*math.Pow(x.noise, 2.0/3), 0.05))
}
