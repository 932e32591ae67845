package nuts

import (
	"context"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

const (
	// divergence is the error in energy at which a trajectory is given up. It is
	// Stan's, so that counts of divergences can be compared.
	divergence = 1000
	// maxLogWeight keeps sums of weights finite. A chain in equilibrium meets a
	// larger weight with a probability of about exp(−maxLogWeight).
	maxLogWeight = 500
)

// A span is what the U-turn criterion needs of consecutive points: the momenta
// at the two ends, and the sum of all.
type span struct{ first, last, sum []float64 }

func newSpan(n int) span { return span{make([]float64, n), make([]float64, n), make([]float64, n)} }

func (s *span) begin(p []float64) {
	copy(s.first, p)
	copy(s.last, p)
	copy(s.sum, p)
}

// join appends next, which it spoils, unless it reports that the whole has turned
// back. It also tests each part with the nearest point of the other; without
// that, a trajectory that spans nearly a whole period seems not to have turned.
func (s *span) join(next *span, work []float64) (turned bool) {
	// back reports whether the momentum at either end opposes sum = a + b.
	back := func(sum, a, b, first, last []float64) bool {
		vec.Axpby(sum, 1, a, 1, b)
		return !(vec.Dot(sum, first) > 0 && vec.Dot(sum, last) > 0)
	}
	turned = back(work, s.sum, next.first, s.first, next.first) ||
		back(work, s.last, next.sum, s.last, next.last) ||
		back(s.sum, s.sum, next.sum, s.first, next.last)
	s.last, next.last = next.last, s.last
	return turned
}

// A trajectory doubles, forward or backward in time, until it turns back, and
// chooses one of its points with a probability that grows as exp(−energy).
type trajectory struct {
	integrator
	stream   random.Stream
	momentum []float64 // at the start
	energy   float64   // at the start

	head, tail particle // the end that grows, and the other
	stride     stride   // the head's
	whole      span
	parts      []span // parts[d] is storage for a span of 2^d points
	chosen     point

	// Of the half that is being added: its total weight, and its choice.
	weight    float64
	candidate point

	steps      int
	transition Transition
}

func newTrajectory(in integrator, maxDepth int) trajectory {
	n := len(in.centre)
	t := trajectory{
		integrator: in, momentum: make([]float64, n), head: newParticle(n), tail: newParticle(n),
		whole: newSpan(n), chosen: newPoint(n), candidate: newPoint(n),
	}
	for range maxDepth {
		t.parts = append(t.parts, newSpan(n))
	}
	return t
}

// run leaves the next state of the chain in chosen.
func (t *trajectory) run(ctx context.Context, start *point, stepSize float64) (Transition, error) {
	t.head.launch(start, t.momentum)
	t.tail.launch(start, t.momentum)
	t.chosen.set(start)
	t.whole.begin(t.momentum)
	t.energy, t.stride = t.head.energy(), newStride(stepSize)
	t.steps, t.transition = 0, Transition{StepSize: stepSize}

	weight, open := 1.0, true
	for depth := 0; open && depth < len(t.parts); depth++ {
		if t.stream.Uniform() < 0.5 {
			t.turnAround()
		}
		t.weight = 0
		var err error
		if open, err = t.extend(ctx, &t.parts[depth], depth); err != nil {
			return Transition{}, err
		}
		if !open {
			break
		}
		// Favouring the new half keeps the distribution, and moves farther.
		if t.stream.Uniform()*weight < t.weight {
			t.chosen, t.candidate = t.candidate, t.chosen
			t.transition.Moved = true
		}
		weight += t.weight
		t.transition.Depth++
		open = !t.whole.join(&t.parts[depth], t.work)
	}
	t.transition.Saturated = open
	t.transition.Acceptance /= float64(t.steps)
	return t.transition, nil
}

func (t *trajectory) turnAround() {
	t.head, t.tail = t.tail, t.head
	t.whole.first, t.whole.last = t.whole.last, t.whole.first
	t.stride = t.stride.reversed()
}

// extend takes 2^depth steps, and describes them in s. It reports false if any
// part of them turned back, diverged or met a wall. None of them may then be
// chosen, since a trajectory that began among them would not have grown to this
// one. That rule is what makes a wall unbiased.
func (t *trajectory) extend(ctx context.Context, s *span, depth int) (bool, error) {
	if depth == 0 {
		return t.step(ctx, s)
	}
	if ok, err := t.extend(ctx, s, depth-1); !ok {
		return false, err
	}
	next := &t.parts[depth-1]
	if ok, err := t.extend(ctx, next, depth-1); !ok {
		return false, err
	}
	return !s.join(next, t.work), nil
}

func (t *trajectory) step(ctx context.Context, s *span) (bool, error) {
	if err := t.advance(ctx, &t.head, t.stride); err != nil {
		return false, err
	}
	t.steps++
	if !t.head.defined() {
		t.transition.Undefined = true
		return false, nil
	}
	logWeight := t.energy - t.head.energy()
	if !(logWeight > -divergence) {
		t.transition.Divergent = true
		return false, nil
	}
	weight := math.Exp(min(logWeight, maxLogWeight))
	t.transition.Acceptance += min(weight, 1)
	t.weight += weight
	if t.stream.Uniform()*t.weight < weight {
		t.candidate.set(&t.head.point)
	}
	s.begin(t.head.p)
	return true, nil
}
