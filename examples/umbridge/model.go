package main

import "math"

// The model is the concentration c of a drug in the blood after a dose by
// mouth, absorbed at the rate k and eliminated by a saturable enzyme:
//
//	dc/dt = dose·k·exp(−k·t) − V·c/(K + c),   c(0) = 0.
//
// Its input is (log k, log V, log K), and its output c at the sampling times.
const (
	parameters   = 3
	stepsPerHour = 20
)

// config is what a client may set.
type config struct {
	Dose  float64   `json:"dose"`  // per volume of distribution, in mg/L
	Times []float64 `json:"times"` // in hours, increasing
}

func defaultConfig() config {
	return config{Dose: 10, Times: []float64{0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16}}
}

// A state is c, followed by its derivatives with respect to the input.
type state [1 + parameters]float64

func (s state) plus(h float64, slope state) state {
	for i := range s {
		s[i] += h * slope[i]
	}
	return s
}

// solve returns the state at each time, by the classical Runge-Kutta method.
// The sensitivity equations take the same steps as c, so they give the exact
// derivatives of the computed output, which is what RTO's weights need.
func solve(input []float64, c config) []state {
	k, vMax, half := math.Exp(input[0]), math.Exp(input[1]), math.Exp(input[2])
	rate := func(t float64, s state) state {
		// |c| keeps the rate bounded where a step overshoots below zero.
		total := half + math.Abs(s[0])
		absorbed, eliminated := c.Dose*k*math.Exp(-k*t), vMax*s[0]/total
		decay := vMax * half / (total * total)
		return state{
			absorbed - eliminated,
			absorbed*(1-k*t) - decay*s[1],
			-eliminated - decay*s[2],
			eliminated*half/total - decay*s[3],
		}
	}
	var (
		states []state
		s      state
		start  float64
	)
	for _, end := range c.Times {
		steps := math.Ceil((end - start) * stepsPerHour)
		h := (end - start) / steps
		for i := range int(steps) {
			t := start + float64(i)*h
			k1 := rate(t, s)
			k2 := rate(t+h/2, s.plus(h/2, k1))
			k3 := rate(t+h/2, s.plus(h/2, k2))
			k4 := rate(t+h, s.plus(h, k3))
			s = s.plus(h/6, k1).plus(h/3, k2).plus(h/3, k3).plus(h/6, k4)
		}
		states, start = append(states, s), end
	}
	return states
}
