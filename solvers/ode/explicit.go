package ode

import "math"

// An explicit stepper takes Dormand and Prince's steps.
type explicit struct {
	*field
	gauge     *gauge
	tolerance float64
	k         []weights // h times the rate of each state at each stage
	work      []float64 // for transitions
}

func (e *explicit) nodes() []float64 { return explicitC[:] }
func (e *explicit) order() int       { return 8 }

func (e *explicit) try(next, stages []float64, s *state, h, blur float64) float64 {
	copy(stages, s.y)
	for r := range e.k {
		e.k[r], *e.routine.Results[r] = weights{}, s.rate[r]
	}
	for i := 1; i < explicitStages; i++ {
		e.stage(stages[i*e.d:], s.y, i, h)
		e.inputs[e.time] = e.start + (s.t + explicitC[i]*h)
		e.routine.Run()
	}
	y, rates := s.y, e.routine.Results
	var fifth, third float64
	for r := range e.k {
		k := &e.k[r]
		k[explicitStages-1] = h * *rates[r]
		change := combine(&explicitA[explicitStages], k)
		next[r] = y[r] + change
		weight := 1 / e.gauge.allowance(r, y[r], next[r], e.tolerance, blur)
		fifth += square(weight * combine(&fifthError, k))
		third += square(weight * (change - combine(&thirdOrder, k)))
	}
	if fifth == 0 && finite(third) {
		return 0
	}
	if !finite(third) {
		return math.Inf(1)
	}
	return fifth * (fifth / (fifth + 0.01*third))
}

// stage stores the states at stage i in dst, and gives them to the routine, whose
// results are the rates at the stage before. The later entries of k are zero.
func (e *explicit) stage(dst, y []float64, i int, h float64) {
	ks, a := e.k, &explicitA[i]
	dst, y = dst[:len(ks)], y[:len(ks)]
	inputs, rates, newest := e.y[:len(ks)], e.routine.Results[:len(ks)], h*a[i-1]
	for r := range ks {
		// Written out, the sum takes half the time of a loop. The newest rate comes
		// last and not by way of k, since everything waits for it.
		k, rate := &ks[r], *rates[r]
		sum := y[r] + a[0]*k[0] + (a[2]*k[2] + a[3]*k[3] + a[4]*k[4])
		if i > 6 {
			sum += a[5]*k[5] + a[6]*k[6] + a[7]*k[7] + (a[8]*k[8] + a[9]*k[9])
		}
		sum += newest * rate
		k[i-1], dst[r], *inputs[r] = h*rate, sum, sum
	}
}

// combine returns Σ w[j]·k[j] for weights that, like the solution's, skip the
// stages 1 to 4.
func combine(w, k *weights) float64 {
	return w[0]*k[0] + w[5]*k[5] + (w[6]*k[6] + w[7]*k[7]) + (w[8]*k[8] + w[9]*k[9] + w[10]*k[10]) + w[11]*k[11]
}

func square(x float64) float64 { return x * x }

// strained reports whether stability, and not accuracy, limited the step that
// led to s. Its last stage and s are at one time, so their rates estimate the
// largest eigenvalue λ of ∂f/∂y. The method is stable up to h·|λ| = 6, and the
// controller then keeps h·|λ| above half of that.
func (e *explicit) strained(stages []float64, s *state, h float64) bool {
	last := stages[(explicitStages-1)*e.d:]
	var rise, run float64
	for r, y := range s.y {
		weight := 1 / e.gauge.allowance(r, y, y, e.tolerance, 0)
		rise += square(weight * (h*s.rate[r] - e.k[r][explicitStages-1]))
		run += square(weight * (y - last[r]))
	}
	return rise > square(2.5)*run
}
