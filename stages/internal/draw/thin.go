package draw

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// A group reduces consecutive proposals to one of them, picked by weight, and to their
// weighted mean and variance. That one, with the group's mean weight, is itself a
// weighted proposal for the posterior, so groups are Metropolized as proposals are,
// and the moments lose nothing to thinning.
type group struct {
	size           int
	total          stored.Proposal // the one that is picked, with the sum of all weights
	mean, variance []float64
}

// newGroup returns the group of a stored draw. Its moments go to the given storage,
// which is zero.
func newGroup(draw, size int, mean, variance []float64) *group {
	return &group{size, row(draw, rto.Proposal{Status: rto.Stalled, LogWeight: math.Inf(-1)}), mean, variance}
}

// add takes in a proposal with the reported values x, and reports whether it is now
// the one that is picked.
func (g *group) add(p stored.Proposal, x []float64, seed uint64) (picked bool) {
	if math.IsInf(p.LogWeight, -1) {
		return false
	}
	g.total.LogWeight = floats.LogSumExp([]float64{g.total.LogWeight, p.LogWeight})
	share := math.Exp(p.LogWeight - g.total.LogWeight)
	for j, value := range x { // West's update
		deviation := value - g.mean[j]
		g.mean[j] += share * deviation
		g.variance[j] = (1 - share) * (g.variance[j] + share*deviation*deviation)
	}
	stream := random.New(seed, "thin", uint64(p.Draw))
	if stream.Uniform() > share {
		return false
	}
	p.Draw, p.LogWeight = g.total.Draw, g.total.LogWeight
	g.total = p
	return true
}

// end returns the record of the picked proposal, with the mean weight.
func (g *group) end() stored.Proposal {
	g.total.LogWeight -= math.Log(float64(g.size))
	return g.total
}
