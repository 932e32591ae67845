package result

// The names of the fields of a geometry stage, all in whitened variables.
const (
	PriorDensity     = "prior"
	PosteriorDensity = "posterior"
	ProposalDensity  = "proposal"
	Proposals        = "proposals" // their n components, end to end

	// Only for n = m = 1:
	Manifold  = "manifold"  // G on the grid
	Basis     = "basis"     // Q
	Gaussians = "gaussians" // pairs η, end to end
	Projected = "projected" // the pairs H(v) that they lead to
)
