package stored

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/rto"
)

// Probes is a table of the map stage.
const Probes Table[Probe] = "probes"

// A Probe is a draw of the prior, with the share of the posterior that it stands for.
type Probe struct {
	Mass     float64   `arrow:"mass"`
	Quantity []float64 `arrow:"quantity"`
}

// LaplaceMass returns mode k's share of the Laplace masses.
func LaplaceMass(modes []rto.Laplace, k int) float64 {
	total := 1.0
	for j, mode := range modes {
		if j != k {
			total += math.Exp(mode.LogMass - modes[k].LogMass)
		}
	}
	return 1 / total
}

// OthersMatter reports whether leaving out all modes but the first would change the
// posterior's summaries.
func OthersMatter(modes []rto.Laplace) bool {
	const (
		realMass = 0.01 // moves a 99% interval
		rareMass = 1e-4 // a chain of the usual length would never go there
		variance = 0.1  // of the first mode's own, which adds 5% to an sd
	)
	first, spread := modes[0], 0.0
	for k, other := range modes[1:] {
		if mass := LaplaceMass(modes, k+1); mass >= rareMass {
			spread += mass * squaredDistance(first, other.Centre)
		}
	}
	return !(LaplaceMass(modes, 0) > 1-realMass && spread < variance)
}

// squaredDistance is that of v from a mode, in the standard deviations around it.
func squaredDistance(mode rto.Laplace, v []float64) float64 {
	offset := floats.SubTo(make([]float64, len(v)), v, mode.Centre)
	squares := floats.Dot(offset, offset)
	for i, direction := range mode.Directions {
		along := floats.Dot(direction, offset)
		squares += (mode.Precisions[i] - 1) * along * along
	}
	return squares
}

// Owner returns the mode whose Laplace density times mass is largest at v.
func Owner(modes []rto.Laplace, v []float64) int {
	claims := make([]float64, len(modes))
	for k, mode := range modes {
		claims[k] = mode.LogMass - squaredDistance(mode, v)/2
		for _, precision := range mode.Precisions {
			claims[k] += math.Log(precision) / 2
		}
	}
	return floats.MaxIdx(claims)
}
