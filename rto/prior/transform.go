package prior

import (
	"fmt"

	"github.com/rtolab/rtolab/internal/numeric/length"
)

// A Transform is a prior with independent components, θⱼ = Tⱼ(zⱼ).
type Transform []Marginal

// ToUser stores T(z) in theta, which may be z. It panics unless both have one
// element for each component.
func (t Transform) ToUser(theta, z []float64) {
	checkLengths(len(t), theta, z)
	for j := range t {
		theta[j], _, _ = t[j].At(z[j])
	}
}

// FromUser returns the z with T(z) = theta. It fails if a component is outside
// its support, whose ends count as outside.
func (t Transform) FromUser(theta []float64) ([]float64, error) {
	if len(theta) != len(t) {
		return nil, fmt.Errorf("the point has %d parameters but the prior has %d", len(theta), len(t))
	}
	z := make([]float64, len(t))
	for j, p := range t {
		if lower, upper := p.Support(); !(lower < theta[j] && theta[j] < upper) {
			return nil, fmt.Errorf("parameter %d is %v; its prior needs it strictly between %v and %v", j+1, theta[j], lower, upper)
		}
		z[j] = p.Invert(theta[j])
	}
	return z, nil
}

// checkLengths panics unless both vectors have n elements.
func checkLengths(n int, dst, x []float64) {
	length.Must("the prior's result", dst, n)
	length.Must("the prior's argument", x, n)
}
