package heat

import (
	"errors"
	"fmt"
	"math"
)

// The domain is [0, width]×[0, height].
const (
	width  = 3
	height = 1
)

// Limits on a Config.
const (
	maxAlong1        = 4096
	maxAlong2        = 1024
	maxElements      = 1 << 20
	minTolerance     = 1e-12
	defaultTolerance = 1e-4
)

// A Config describes a heat problem on [0, 3]×[0, 1].
type Config struct {
	// Elements is the number of elements along x1 and x2, at least 2 each.
	Elements [2]int
	// Observations may come in any order and may repeat.
	Observations []Observation
	Forcing      Forcing
	// Tolerance bounds the error of the time integration in each eigenmode,
	// relative to that mode at the last time observed. Zero means 1e-4.
	Tolerance float64
}

// An Observation is the potential at the point (X1, X2) and the time T ≥ 0.
type Observation struct{ X1, X2, T float64 }

// Forcing is Strength·(g(Source) − g(Sink)), where g(c) is the bump
// exp(−|x − c|²/(2·Radius²)). It does not change with time.
type Forcing struct {
	Strength, Radius float64
	Source, Sink     [2]float64
}

func (f Forcing) at(x1, x2 float64) float64 {
	bump := func(centre [2]float64) float64 {
		r := math.Hypot(x1-centre[0], x2-centre[1]) / f.Radius
		return math.Exp(-r * r / 2)
	}
	return f.Strength * (bump(f.Source) - bump(f.Sink))
}

// PaperConfig returns the paper's problem: 120×40 elements, and every one of
// [PaperSensors] at every one of [PaperTimes], the sensor running fastest.
func PaperConfig() Config {
	var observations []Observation
	for _, t := range PaperTimes() {
		for _, x := range PaperSensors() {
			observations = append(observations, Observation{x[0], x[1], t})
		}
	}
	return Config{
		Elements:     [2]int{120, 40},
		Observations: observations,
		Forcing:      Forcing{Strength: 6e-4, Radius: 0.05, Source: [2]float64{0.5, 0.5}, Sink: [2]float64{2.5, 0.5}},
		Tolerance:    defaultTolerance,
	}
}

// PaperSensors returns 13 sensors: four around each of (0.5, 0.5), (1.5, 0.5)
// and (2.5, 0.5), then the centre of the domain. The paper gives their number
// but shows their places only in a picture.
func PaperSensors() [][2]float64 {
	var sensors [][2]float64
	for _, c := range []float64{0.5, 1.5, 2.5} {
		sensors = append(sensors, [][2]float64{{c - 0.25, 0.25}, {c - 0.25, 0.75}, {c + 0.25, 0.25}, {c + 0.25, 0.75}}...)
	}
	return append(sensors, [2]float64{1.5, 0.5})
}

// PaperTimes returns the 20 times 0.1, 0.2, …, 2.
func PaperTimes() []float64 {
	times := make([]float64, 20)
	for i := range times {
		times[i] = float64(i+1) / 10
	}
	return times
}

func (c Config) validate() error {
	if err := validateElements(c.Elements); err != nil {
		return err
	}
	if len(c.Observations) == 0 {
		return errors.New("heat: there are no observations; give at least one sensor and time")
	}
	for i, o := range c.Observations {
		if !inDomain(o.X1, o.X2) {
			return fmt.Errorf("heat: observation %d is at (%g, %g), outside the domain [0, 3]×[0, 1]", i+1, o.X1, o.X2)
		}
		if !validTime(o.T) {
			return fmt.Errorf("heat: observation %d is at time %g; times must be finite and not negative", i+1, o.T)
		}
	}
	if c.Tolerance != 0 && !(minTolerance <= c.Tolerance && c.Tolerance < 1) {
		return fmt.Errorf("heat: the tolerance is %g; it must be at least %g and below 1", c.Tolerance, minTolerance)
	}
	return c.Forcing.validate()
}

func (f Forcing) validate() error {
	switch {
	case !finite(f.Strength):
		return fmt.Errorf("heat: the forcing's strength is %g; it must be finite", f.Strength)
	case !positive(f.Radius):
		return fmt.Errorf("heat: the forcing's radius is %g; it must be positive and finite", f.Radius)
	case !inDomain(f.Source[0], f.Source[1]):
		return fmt.Errorf("heat: the source is at (%g, %g), outside the domain [0, 3]×[0, 1]", f.Source[0], f.Source[1])
	case !inDomain(f.Sink[0], f.Sink[1]):
		return fmt.Errorf("heat: the sink is at (%g, %g), outside the domain [0, 3]×[0, 1]", f.Sink[0], f.Sink[1])
	}
	return nil
}

func validateElements(e [2]int) error {
	if min(e[0], e[1]) < 2 || e[0] > maxAlong1 || e[1] > maxAlong2 || e[0]*e[1] > maxElements {
		return fmt.Errorf("heat: the mesh has %d×%d elements; it needs 2 to %d along x1, 2 to %d along x2 and at most %d in all",
			e[0], e[1], maxAlong1, maxAlong2, maxElements)
	}
	return nil
}

func inDomain(x1, x2 float64) bool { return 0 <= x1 && x1 <= width && 0 <= x2 && x2 <= height }
func finite(x float64) bool        { return math.Abs(x) <= math.MaxFloat64 }
func positive(x float64) bool      { return x > 0 && finite(x) }
func validTime(t float64) bool     { return t >= 0 && finite(t) }
