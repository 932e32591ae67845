package setup

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

const (
	// probes is the number of draws of the prior. A region with 1% of the prior's mass
	// gets about five.
	probes = 512
	// negligible is a share of the posterior that moves no summary, even from far away.
	negligible = 1e-7
)

// probe looks for posterior mass that is spread too thinly to form a mode, as on a
// plateau where the model saturates. Samplers can miss that with no other sign, while
// draws of the prior, weighted by their likelihood, find it just because it is wide.
func probe(p *problem.Problem, peaks []rto.Peak, seed uint64) (found []stored.Probe) {
	logMasses := make([]float64, len(peaks))
	for k, peak := range peaks {
		logMasses[k] = peak.Laplace.LogMass
	}
	logTotal := floats.LogSumExp(logMasses) + math.Log(probes)
	n, _ := p.Dims()
	v, u, likelihood := make([]float64, n), make([]float64, n), p.Likelihood()
	for i := range uint64(probes) {
		stream := random.New(seed, "probe", i)
		stream.Normals(v)
		// Solvers break in a prior's tails, which is no reason to end the run.
		logLikelihood, err := likelihood(u, v)
		if mass := math.Exp(logLikelihood - logTotal); err == nil && mass > negligible {
			found = append(found, stored.Probe{Mass: mass, Quantity: make([]float64, p.Reported)})
			p.Report(found[len(found)-1].Quantity, u)
		}
	}
	return found
}
