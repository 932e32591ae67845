package main

import "math"

// A pendulum is let go from rest: θ″ = −(g/length)·sin θ − damping·θ′. Its
// parameters are g, the damping and the first angle; it is observed as θ(t).
//
// It has no derivatives, so rtolab differences it. To supply them, implement
// rto.Differentiable.
type pendulum struct {
	settings
	times []float64
}

func (p pendulum) Dims() (n, m int) { return 3, len(p.times) }

func (p pendulum) Evaluate(y, u []float64) error {
	gravity, damping, release := u[0], u[1], u[2]
	acceleration := func(angle, speed float64) float64 { return -gravity/p.Length*math.Sin(angle) - damping*speed }
	for i, t := range p.times {
		angle, speed, h := release, 0.0, t/float64(p.Steps)
		for range p.Steps { // the classical Runge-Kutta method
			a1 := acceleration(angle, speed)
			a2 := acceleration(angle+h/2*speed, speed+h/2*a1)
			a3 := acceleration(angle+h/2*(speed+h/2*a1), speed+h/2*a2)
			a4 := acceleration(angle+h*(speed+h/2*a2), speed+h*a3)
			angle += h * (speed + h/6*(a1+a2+a3))
			speed += h / 6 * (a1 + 2*a2 + 2*a3 + a4)
		}
		y[i] = angle
	}
	return nil
}
