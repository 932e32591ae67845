package rto

import "math"

// A Laplace is a Gaussian approximation of the posterior around one mode, in
// whitened variables.
type Laplace struct {
	Centre []float64
	// LogMass is the log of the mass around the mode. Those of one posterior's
	// modes share a constant, which does not matter.
	LogMass float64
	// The precision is Precisions[i] along Directions[i], which are orthonormal,
	// and 1, as under the prior, across them all.
	Precisions []float64
	Directions [][]float64
}

// NewLaplace returns the approximation with the Gauss-Newton Hessian I + ΦΛ²Φᵀ.
// Its mass approximates ∫ N(v; 0, I)·exp(−½‖G‖²) dv around the mode, which is
// the mode's part of the mean weight. It shares storage with its arguments.
func NewLaplace(mode *Mode, subspace *Subspace) Laplace {
	l := Laplace{Centre: mode.V, LogMass: -mode.cost() - logDetRoot(subspace.Lambda), Directions: subspace.Phi}
	for _, lambda := range subspace.Lambda {
		l.Precisions = append(l.Precisions, 1+lambda*lambda)
	}
	return l
}

// logDetRoot returns ½·log det(I + Λ²).
func logDetRoot(lambdas []float64) (sum float64) {
	for _, lambda := range lambdas {
		sum += math.Log(math.Hypot(1, lambda))
	}
	return sum
}
