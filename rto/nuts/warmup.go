package nuts

import "github.com/rtolab/rtolab/internal/numeric/vec"

const (
	// settlingShare of warm-up comes last, and tunes the step size alone. The 150
	// steps of the default fix it to about 5%.
	settlingShare = 0.15
	// shortestWindow is short because a poor metric makes each step dear, and
	// because the geometric mean learns a scale from a few draws.
	shortestWindow = 8
	// walledShare is the share of a window's trajectories that must meet a wall for
	// the posterior to count as bounded by it. A half-normal posterior gives 0.4
	// and an exponential one 0.8.
	walledShare = 0.25
)

// lastRefit returns the number of steps after which the metric is final.
func lastRefit(warmup int) int { return warmup - int(settlingShare*float64(warmup)) }

// endsWindow reports whether the metric is refitted after so many steps. Each
// window is as long as all before it.
func endsWindow(steps, warmup int) bool {
	end := lastRefit(warmup)
	for end > steps {
		end /= 2
	}
	return end == steps && end >= shortestWindow
}

// A window holds the means of the draws since the last refit. The metric holds
// their second moments.
type window struct {
	count, walls float64
	x, gradient  []float64
	dx, dg       []float64 // work space
}

func newWindow(n int) window {
	return window{x: make([]float64, n), gradient: make([]float64, n), dx: make([]float64, n), dg: make([]float64, n)}
}

// adapt learns from a step of warm-up that has just been taken.
func (c *Chain) adapt(t Transition) {
	c.tuner.update(t.StepSize, t.Acceptance, c.options.Acceptance)
	if c.steps <= lastRefit(c.options.Warmup) {
		c.observe(t)
	}
	if endsWindow(c.steps, c.options.Warmup) {
		c.refit()
		c.tuner.settle()
	} else if c.steps == c.options.Warmup {
		c.tuner.settle()
	}
}

// observe is Welford's update.
func (c *Chain) observe(t Transition) {
	w := &c.window
	w.count++
	if t.Undefined {
		w.walls++
	}
	vec.Axpby(w.dx, 1, c.at.x, -1, w.x)
	vec.Axpby(w.dg, 1, c.at.gradient, -1, w.gradient)
	vec.Axpy(w.x, 1/w.count, w.dx)
	vec.Axpy(w.gradient, 1/w.count, w.dg)
	c.path.metric.observe(1-1/w.count, w.dx, w.dg)
}

// refit changes the approximation and, with it, the coordinates of the chain,
// which stays where it is.
//
// The new centre is mean(x) − mean(∇U), in the new coordinates, which makes the
// mean kick zero. Unlike mean(x), it has no Monte Carlo error in the directions
// where the posterior is Gaussian.
func (c *Chain) refit() {
	w, metric, centre := &c.window, c.path.metric, c.path.centre
	if w.walls > walledShare*w.count {
		// A posterior that leans on a wall has a mean gradient, and the steeper that
		// is, the thinner the posterior. So take the gradient's moments about zero.
		clear(w.dx)
		metric.observe(w.count, w.dx, w.gradient)
	}
	metric.refit(w.count, [][]float64{c.at.x, w.x}, [][]float64{c.at.gradient, w.gradient})
	vec.Axpby(w.dx, 1, w.x, -1, w.gradient)
	metric.color(centre, centre, w.dx)
	vec.Axpy(c.at.x, -1, w.dx)

	w.count, w.walls = 0, 0
	clear(w.x)
	clear(w.gradient)
}
