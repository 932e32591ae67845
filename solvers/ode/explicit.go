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
	ks, d := e.k, len(e.k)
	y, inputs, rates := s.y[:d], e.y[:d], e.routine.Results[:d]
	for r := range ks {
		stages[r], *rates[r] = y[r], s.rate[r]
	}
	for i := 1; i < explicitStages; i++ {
		older, newest, stage := explicitA[i][:i-1], h*explicitA[i][i-1], stages[i*d:][:d]
		for r := range ks {
			k, sum := &ks[r], y[r]
			for j, weight := range older {
				sum += weight * k[j]
			}
			// Everything waits for the newest rate, so it does not come by way of k.
			rate := *rates[r]
			sum += newest * rate
			k[i-1], stage[r], *inputs[r] = h*rate, sum, sum
		}
		e.inputs[e.time] = e.start + (s.t + explicitC[i]*h)
		e.routine.Run()
	}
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

// combine returns Σ w[j]·k[j] for weights that, like the solution's, skip the
// stages 1 to 4.
func combine(w, k *weights) float64 {
	return w[0]*k[0] + w[5]*k[5] + (w[6]*k[6] + w[7]*k[7]) + (w[8]*k[8] + w[9]*k[9] + w[10]*k[10]) + w[11]*k[11]
}

func square(x float64) float64 { return x * x }

// strained reports whether stability, and not accuracy, limited the step that
// led to s. Its last stage and s are at one time, so their rates estimate the
// largest eigenvalue λ of ∂f/∂y. The method is stable up to h·|λ| = 6, and
// equal steps to a stop can be half as long as they may be.
func (e *explicit) strained(stages []float64, s *state, h float64) bool {
	last := stages[(explicitStages-1)*e.d:]
	var rise, run float64
	for r, y := range s.y {
		weight := 1 / (e.gauge.peaks[r] + e.gauge.floors[r])
		rise += square(weight * (h*s.rate[r] - e.k[r][explicitStages-1]))
		run += square(weight * (y - last[r]))
	}
	return rise > square(2.5)*run
}
