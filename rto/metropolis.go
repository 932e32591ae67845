package rto

import (
	"math"

	"github.com/rtolab/rtolab/internal/numeric/random"
)

// Start stands for the MAP point in the result of [Metropolize].
const Start = -1

// Metropolize runs the independence chain over proposals with the given log
// weights, from a start with the log weight reference. State i of the chain is
// proposal states[i], or [Start] until the first acceptance. A longer run
// begins with the states of a shorter one.
//
// For importance sampling with the same weights, see package diagnostics.
func Metropolize(logWeights []float64, reference float64, seed uint64) (states []int, accepted int) {
	states = make([]int, len(logWeights))
	state, current := Start, reference
	for i, proposed := range logWeights {
		stream := random.New(seed, "metropolis", uint64(i))
		// The difference is NaN, and so a rejection, if both weights are zero.
		if math.Log(stream.Uniform()) < proposed-current {
			state, current = i, proposed
			accepted++
		}
		states[i] = state
	}
	return states, accepted
}
