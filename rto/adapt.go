package rto

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

const (
	defaultPilot = 450
	leastPilot   = 90 // 30 draws a round, of which ten must be effective
	// drawsForEach direction, in a round, keep the error that a regression adds to
	// about half of the variance that it cannot explain.
	drawsForEach = 3
	// leastLambda is the smallest singular value along which the reference is
	// adapted. On the heat problem the 43 directions above it explain 61% of the
	// variance of the log weights by a linear fit, and all 1200 explain 62%.
	leastLambda = 1e-2
)

// AdaptOptions steers [Adapt].
type AdaptOptions struct {
	// Threshold and Proposer are those of the proposers that will use the result:
	// their subspace must be the given one, truncated at Threshold.
	Threshold float64
	Proposer  ProposerOptions

	Draws   int // in the whole pilot; zero for 450
	Seed    uint64
	Workers int // zero for GOMAXPROCS
}

// A Pilot is the result of [Adapt].
type Pilot struct {
	Adaptation Adaptation // for [ProposerOptions]
	Counts
	CPU time.Duration // of all the goroutines together, the caller's included
}

// Adapt fits the distribution of the reference draw ξ so that the weights become
// more even, and learns a first guess for each solve. Give it the subspace before
// truncation: the directions that a threshold leaves out matter most.
//
// It draws a pilot in three rounds, with random numbers that no sampler uses.
// The first round is plain, the second uses the fit to the first, and the third
// tests the fit to both. What does not prove its worth there is left out.
//
// The result depends on the seed, but not on the number of workers.
func Adapt(ctx context.Context, p *Problem, mode *Mode, subspace *Subspace, options AdaptOptions) (*Pilot, error) {
	draws := cmp.Or(options.Draws, defaultPilot)
	if draws < leastPilot {
		return nil, fmt.Errorf("a pilot of %d draws is too small; it needs at least %d", draws, leastPilot)
	}
	if n, m := p.Dims(); len(mode.V) != n || !subspace.fits(n, m) {
		return nil, fmt.Errorf("the mode or the subspace is not of this problem, which has %d parameters and %d observations", n, m)
	}
	run := &pilotRun{problem: p.WithContext(ctx), mode: mode, kept: subspace.Truncate(options.Threshold), options: options, size: draws / 3}
	run.lambda, run.basis = subspace.Lambda, subspace.Truncate(leastLambda).Leading(run.size/drawsForEach).Phi
	stop := startClock()
	adaptation, err := run.adapt()
	cpu := stop() + run.cpu
	if err != nil {
		return nil, err
	}
	return &Pilot{adaptation, run.counts, cpu}, nil
}

type pilotRun struct {
	problem *Problem
	mode    *Mode
	kept    *Subspace
	basis   [][]float64
	lambda  []float64 // before truncation
	options AdaptOptions
	size    int // of a round

	counts Counts
	cpu    time.Duration
}

func (r *pilotRun) adapt() (Adaptation, error) {
	if len(r.basis) == 0 {
		return unadapted(), nil
	}
	plain, err := r.round(0, Adaptation{Basis: r.basis})
	if err != nil {
		return unadapted(), err
	}
	first, ok := fitAdaptation(r.basis, plain)
	lessons := plain
	if !ok || !effective(plain) {
		// Nearly all plain draws miss the posterior, and would mislead a fit.
		first, lessons = r.laplace(), nil
	}
	second, err := r.round(1, first)
	if err != nil {
		return unadapted(), err
	}
	final, ok := fitAdaptation(r.basis, slices.Concat(lessons, second))
	if !ok {
		return judge(first, second, plain), nil
	}
	third, err := r.round(2, final)
	if err != nil {
		return unadapted(), err
	}
	if efficiency(second) > worthwhile*efficiency(third) {
		return judge(first, second, plain), nil
	}
	return judge(final, third, plain), nil
}

// laplace returns the reference that is right for the linearized model: along
// each direction that the subspace leaves out, the Laplace approximation.
func (r *pilotRun) laplace() Adaptation {
	k := len(r.basis)
	a := Adaptation{Basis: r.basis, Mean: make([]float64, k), SD: slices.Repeat([]float64{1}, k), Axes: rows(k, k)}
	for j, phi := range r.basis {
		a.Axes[j][j] = 1
		if j >= r.kept.Rank() {
			a.Mean[j], a.SD[j] = vec.Dot(phi, r.mode.V), 1/math.Hypot(1, r.lambda[j])
		}
	}
	return a
}

// round draws one round of the pilot, under the given adaptation.
func (r *pilotRun) round(number int, adaptation Adaptation) ([]pilotDraw, error) {
	options := r.options.Proposer
	options.Adaptation = &adaptation
	crew := newCrew(r.options.Workers, func() (*pilotProposer, error) { return newPilotProposer(r.problem, r.mode, r.kept, options) })
	draws := make([]pilotDraw, r.size)
	err := crew.each(r.size, func(s *pilotProposer, i int) (err error) {
		draws[i], err = s.draw(r.options.Seed, number*r.size+i, number < 2)
		return err
	})
	for _, draw := range draws {
		r.counts.add(draw.spent)
	}
	r.cpu += crew.cpu
	return draws, err
}
