package rto

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// equalShare is the part of the proposals that the modes share equally. It
// bounds the weights where a Laplace mass is far too small, and wastes at most
// a tenth of the draws where the masses are right.
const equalShare = 0.1

// A Component is one mode of a [Mixture].
type Component struct {
	// Sampler proposes around the mode. The weights of all components must be
	// the same target density over their own normalized proposal densities, as
	// those of every sampler of one [Problem] are.
	Sampler Sampler
	Laplace Laplace
}

// A Mixture is the [Sampler] of a posterior with several modes.
//
// It chooses mode k with a probability αₖ near the mode's share of the Laplace
// masses, and proposes with that mode's sampler. Each point is owned by the
// mode whose Laplace density times mass is largest there. A proposal that ends
// on another mode's ground is [Disowned], and any other has its weight divided
// by αₖ. The weights are exact, however poor the Laplace approximations, if
// each sampler reaches all that its mode owns.
type Mixture struct {
	prior         Prior
	parts         []mixturePart
	u, v, centred []float64
}

type mixturePart struct {
	Component
	chance  float64 // αₖ
	logPeak float64 // the log of the mass times the density at the centre
}

// NewMixture joins the samplers of several modes. The prior whitens their
// proposals, to find the owner. A Metropolis chain starts at the first mode.
//
// A mixture of one component proposes just what its sampler does, and does not
// read its Laplace.
func NewMixture(prior Prior, components []Component) (*Mixture, error) {
	switch len(components) {
	case 0:
		return nil, errors.New("a mixture needs at least one mode")
	case 1:
		return &Mixture{parts: []mixturePart{{Component: components[0], chance: 1}}}, nil
	}
	n := len(prior.Mean())
	s := &Mixture{prior: prior, u: make([]float64, n), v: make([]float64, n), centred: make([]float64, n)}
	logMasses := make([]float64, len(components))
	for k, c := range components {
		l := c.Laplace
		if len(l.Centre) != n || !allOfLength(l.Directions, len(l.Precisions), n) {
			return nil, fmt.Errorf("the Laplace approximation of mode %d is not of this problem, which has %d parameters", k+1, n)
		}
		part := mixturePart{Component: c, logPeak: l.LogMass}
		for _, precision := range l.Precisions {
			part.logPeak += math.Log(precision) / 2
		}
		if !(math.Abs(part.logPeak) < math.Inf(1)) || !vec.Finite(l.Centre) {
			return nil, fmt.Errorf("the Laplace approximation of mode %d needs a finite centre and mass, and positive precisions", k+1)
		}
		s.parts, logMasses[k] = append(s.parts, part), l.LogMass
	}
	total := floats.LogSumExp(logMasses)
	for k, logMass := range logMasses {
		s.parts[k].chance = (1-equalShare)*math.Exp(logMass-total) + equalShare/float64(len(components))
	}
	return s, nil
}

// ReferenceLogWeight implements [Sampler].
func (s *Mixture) ReferenceLogWeight() float64 {
	return s.parts[0].Sampler.ReferenceLogWeight() - math.Log(s.parts[0].chance)
}

// Propose implements [Sampler].
func (s *Mixture) Propose(u, f []float64, seed uint64, index int) (Proposal, error) {
	if len(s.parts) == 1 {
		return s.parts[0].Sampler.Propose(u, f, seed, index)
	}
	if u == nil {
		u = s.u
	}
	k := s.choose(seed, index)
	proposal, err := s.parts[k].Sampler.Propose(u, f, seed, index)
	if err := cmp.Or(err, length.Check("u", u, len(s.u))); err != nil {
		return proposal, err
	}
	proposal.Component = k
	proposal.LogWeight -= math.Log(s.parts[k].chance)
	// What a map does on another mode's ground cannot bias the result, so neither
	// a failure nor a reversed sign counts there.
	if !s.owns(k, u) {
		proposal.Status, proposal.LogWeight, proposal.Reversed = Disowned, math.Inf(-1), false
		clear(f)
	}
	return proposal, nil
}

func (s *Mixture) choose(seed uint64, index int) int {
	stream := random.New(seed, "mixture", uint64(index))
	rest := stream.Uniform()
	for k := range s.parts {
		rest -= s.parts[k].chance
		if rest < 0 {
			return k
		}
	}
	return len(s.parts) - 1
}

// owns reports whether mode k owns u. A tie goes to the earlier mode, and a
// point that is not finite stays with k.
func (s *Mixture) owns(k int, u []float64) bool {
	vec.Axpby(s.centred, 1, u, -1, s.prior.Mean())
	s.prior.Whiten(s.v, s.centred)
	own := s.claim(k)
	for j := range s.parts {
		if j == k {
			continue
		}
		if other := s.claim(j); other > own || other == own && j < k && !math.IsInf(own, -1) {
			return false
		}
	}
	return true
}

// claim returns the log of mode k's mass times its Laplace density at s.v.
func (s *Mixture) claim(k int) float64 {
	l := &s.parts[k].Laplace
	vec.Axpby(s.centred, 1, s.v, -1, l.Centre)
	squares := vec.Dot(s.centred, s.centred)
	for i, direction := range l.Directions {
		along := vec.Dot(direction, s.centred)
		squares += (l.Precisions[i] - 1) * along * along
	}
	return s.parts[k].logPeak - squares/2
}

// ModeMasses returns the posterior probability of each of count modes, from the
// log weights of a mixture's proposals and the Component of each. They are NaN
// if all weights are zero. It panics if the two slices differ in length.
func ModeMasses(logWeights []float64, components []int, count int) []float64 {
	length.Must("logWeights", logWeights, len(components))
	masses := make([]float64, count)
	if len(logWeights) > 0 {
		largest := slices.Max(logWeights)
		for i, k := range components {
			masses[k] += math.Exp(logWeights[i] - largest)
		}
	}
	floats.Scale(1/floats.Sum(masses), masses)
	return masses
}
