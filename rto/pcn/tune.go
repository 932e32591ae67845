package pcn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/rto"
)

// MinPilotSteps is the smallest budget that [Tune] accepts.
const MinPilotSteps = 1000

const (
	smallestStep = 1e-13
	// The search aims at the acceptance rate that is best for a random walk in
	// many dimensions. The best step for pCN is seldom much smaller, but can be
	// several times larger when the data constrain few directions.
	targetAcceptance = 0.25
	searchShare      = 0.3 // of the budget
	pilots           = 8
	pilotsAbove      = 5   // the step that the search found
	pilotRatio       = 1.5 // between neighbouring steps
)

// A Tuning is the chosen step, with the evidence for it.
type Tuning struct {
	Step   float64
	Pilots []Pilot // by increasing step
}

// Tune picks the step that gives the largest effective sample size, running
// one chain from start for at most pilotSteps steps in all. Its random numbers
// are not those of a chain with the same seed.
//
// It first finds the step at which a quarter of the proposals are accepted,
// and then runs pilots at steps around that one. If a pilot is long enough to
// estimate its ESS, the largest ESS wins. Otherwise the longest mean squared
// jump in the whitened parameters does: it is made in the directions that the
// data constrain least, whose slow diffusion sets the ESS.
func Tune(ctx context.Context, p *rto.Problem, start []float64, seed uint64, pilotSteps int) (Tuning, error) {
	if pilotSteps < MinPilotSteps {
		return Tuning{}, fmt.Errorf("%d pilot steps are too few to tune pCN; give at least %d", pilotSteps, MinPilotSteps)
	}
	chain, err := New(p, 1, start)
	if err != nil {
		return Tuning{}, err
	}
	stream := random.New(seed, "pcn tuning", 0)
	t := &tuner{chain: chain, seed: math.Float64bits(stream.Uniform())}
	centre, err := t.search(ctx, int(searchShare*float64(pilotSteps)))
	if err != nil {
		return Tuning{}, err
	}
	largest, length := min(1, centre*math.Pow(pilotRatio, pilotsAbove)), (pilotSteps-t.done)/pilots
	runs := make([]Pilot, pilots)
	for i := range runs {
		if runs[i], err = t.pilot(ctx, largest/math.Pow(pilotRatio, float64(pilots-1-i)), length); err != nil {
			return Tuning{}, err
		}
	}
	best := slices.MaxFunc(runs, comparePilots)
	if best.jump == 0 {
		return Tuning{}, errors.New("the pCN chain hardly moved at any step size; check that the model is finite and continuous around the start")
	}
	return Tuning{Step: best.Step, Pilots: runs}, nil
}

// comparePilots ranks by ESS, a defined one first, and then by jump.
func comparePilots(a, b Pilot) int {
	return cmp.Or(cmp.Compare(a.ESS.X, b.ESS.X), cmp.Compare(a.jump, b.jump))
}

// A tuner runs one chain through all its trials, so that each warms up the next.
type tuner struct {
	chain *Chain
	seed  uint64
	done  int
}

func (t *tuner) advance(ctx context.Context, step float64, count int, visit func([]float64, int)) (accepted int, err error) {
	t.chain.setStep(step)
	t.done += count
	return t.chain.Advance(ctx, t.seed, t.done-count, count, visit)
}

// search finds the step with the target acceptance rate by stochastic
// approximation in log β. A batch with no acceptance at first divides the step
// by ten; the gain falls only when the error changes sign (Kesten's rule).
func (t *tuner) search(ctx context.Context, budget int) (float64, error) {
	batch := max(10, budget/60)
	step, crossings, previous := 1.0, 0.0, 0.0
	for range budget / batch {
		accepted, err := t.advance(ctx, step, batch, nil)
		if err != nil {
			return 0, err
		}
		excess := min(1, float64(accepted)/float64(batch)/targetAcceptance-1)
		if excess*previous < 0 {
			crossings++
		}
		previous = cmp.Or(excess, previous)
		step = min(1, max(smallestStep, step*math.Pow(10, excess/(1+crossings))))
	}
	return step, nil
}
