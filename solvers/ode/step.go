package ode

// A state is a point of a trajectory, with its rate.
type state struct {
	t       float64
	y, rate []float64
}

// A stepper is a Runge-Kutta method.
type stepper interface {
	// nodes returns the time of each stage, as a share of the step.
	nodes() []float64
	// order is the power of h in the estimated error.
	order() int
	// try stores the end of a step from s in next, and the value of each state
	// at each stage in stages. It returns the square of the error, in units of
	// what is allowed.
	try(next, stages []float64, s *state, h, blur float64) float64
	// transitions stores the derivatives of some steps, in n lanes, whose stages
	// the field has differentiated; see [sensitivities].
	transitions(dst []float64, n, steps int) bool
}

// A record is the accepted steps of all subjects, kept for their derivatives.
type record struct {
	steps  []step
	stages []float64
	stops  []stop
}

type step struct {
	t, h   float64
	stages int  // where its stages start
	stiff  bool // whether Radau took it
	fresh  bool // whether it is the first since the subject, a switch or the method changed
}

// A stop is a point of the schedule, or the flip of a switch.
type stop struct {
	steps int // how many came before it
	flip  int // the switch, or -1 at a point
	y     int // for a flip, where the state is in stages
}
