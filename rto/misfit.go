package rto

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// implausibleP gives a false alarm in one of 25 sweeps of 400 points, and still
// catches nine in ten fits of 30 rows whose noise is twice the stated level.
const implausibleP = 1e-4

// A Misfit says how well the model, the prior and the noise level together
// explain the data.
//
// For a linear model, Fit + Prior at the mode is χ² with m degrees of freedom,
// whether n is smaller than m or larger. Only a large sum counts against them:
// a wide prior and exact data both make it small.
type Misfit struct {
	Fit   float64 // ‖G‖²
	Prior float64 // ‖v‖²
	P     float64 // the probability of a larger sum

	Observations, Parameters int
}

// Misfit returns the misfit at the mode.
func (m *Mode) Misfit() Misfit {
	misfit := Misfit{Fit: vec.Dot(m.G, m.G), Prior: vec.Dot(m.V, m.V), P: math.NaN(), Observations: len(m.G), Parameters: len(m.V)}
	switch sum := misfit.Fit + misfit.Prior; {
	case math.IsInf(sum, 1):
		misfit.P = 0
	case sum >= 0 && len(m.G) > 0:
		misfit.P = mathext.GammaIncRegComp(float64(len(m.G))/2, sum/2)
	}
	return misfit
}

// Implausible reports whether chance is no explanation of the misfit.
func (m Misfit) Implausible() bool { return m.P < implausibleP }

// BlamesPrior reports whether the misfit lies more in the distance from the
// prior than in the residuals. Each is counted beyond the most that it has on
// average, which is m for the fit and min(n, m) for the prior.
func (m Misfit) BlamesPrior() bool {
	return m.Prior-float64(min(m.Parameters, m.Observations)) > m.Fit-float64(m.Observations)
}
