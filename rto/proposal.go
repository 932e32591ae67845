package rto

// A Sampler draws independent proposals, with the weights that correct them.
// It serves one goroutine; make one for each.
type Sampler interface {
	// Propose makes proposal number index of the given seed. It stores the
	// parameters in u and F(u) in f; each must be nil or of the right length.
	// The result depends on seed and index alone, not on earlier calls. A solve
	// that fails is a Proposal of weight zero, not an error.
	Propose(u, f []float64, seed uint64, index int) (Proposal, error)
	// ReferenceLogWeight is the log weight of the MAP point, where a Metropolis
	// chain starts, or −Inf if the chain should leave it at the first chance.
	ReferenceLogWeight() float64
}

// A Proposal is the record of one solve.
type Proposal struct {
	Status Status
	// LogWeight is log(target/proposal density) up to a constant, and −Inf
	// unless the Status is Converged.
	LogWeight float64
	// LogDensity is −½‖v‖² − ½‖G‖², less the log of each observation's noise level
	// where that is unknown. It holds only if the Status is Converged.
	LogDensity float64
	// Reversed reports that the determinant of the sampler's map has the other
	// sign than at the MAP point: the map is not invertible, and the weights
	// are not exact.
	Reversed   bool
	Residual   float64 // the norm of the residual where the solve stopped
	Iterations int
	Counts
	// Component is the mode of a [Mixture] that made the proposal, from 0.
	Component int
}

// Failed reports whether the solve went wrong. A [Disowned] proposal has the
// weight zero too, but has not failed.
func (p Proposal) Failed() bool { return p.Status != Converged && p.Status != Disowned }

// A Status says why a solve stopped.
type Status int

// The reasons for a solve to stop.
const (
	Converged      Status = iota
	IterationLimit        // the iterations ran out
	Stalled               // no step reduced the residual
	Singular              // the map's Jacobian is singular at the solution
	Undefined             // the model is not finite where the solve needed it
	Disowned              // the solve ended where another mode of a [Mixture] makes the proposals
)

func (s Status) String() string {
	return [...]string{"converged", "iteration limit", "stalled", "singular", "undefined", "disowned"}[s]
}
