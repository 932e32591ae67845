// Package heatmodel is the model kind "heat".
package heatmodel

import (
	"context"
	"fmt"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/heat"
	"github.com/rtolab/rtolab/stages/model"
)

const (
	paperSigma  = 3e-7
	maxElements = 1_000_000
	maxAcross   = 1024
)

type settings struct {
	Elements  [2]int       `toml:"elements" min:"2" max:"4096"`
	Sensors   [][2]float64 `toml:"sensors"`
	Times     []float64    `toml:"times" min:"0"`
	Forcing   forcing      `toml:"forcing"`
	Gamma     float64      `toml:"gamma" positive:"true"`
	Amplitude float64      `toml:"amplitude" positive:"true"`
	Tolerance float64      `toml:"time_tolerance" min:"1e-12" max:"0.1"`

	TruthElements [2]int     `toml:"truth_elements" min:"2" max:"4096"`
	TruthSignal   [2]float64 `toml:"truth_signal" min:"0"`
}

type forcing struct {
	Strength float64    `toml:"strength" json:"strength"`
	Radius   float64    `toml:"radius" json:"radius" positive:"true"`
	Source   [2]float64 `toml:"source" json:"source"`
	Sink     [2]float64 `toml:"sink" json:"sink"`
}

func paperSignal() [2]float64 { return [2]float64{9, 11} }

// Kind is the model's entry in the catalogue. Its defaults are the paper's.
var Kind = model.Kind{Name: "heat", New: paperSettings}

func paperSettings() model.Settings {
	paper := heat.PaperConfig()
	return &settings{
		Elements: paper.Elements, Sensors: heat.PaperSensors(), Times: heat.PaperTimes(),
		Forcing: forcing(paper.Forcing), Gamma: 5, Tolerance: 1e-4, TruthSignal: paperSignal(),
	}
}

func (*settings) Inputs([]string) ([]model.Input, error) {
	return []model.Input{{Name: "x1", Min: 0, Max: 3}, {Name: "x2", Min: 0, Max: 1}, {Name: "t", Min: 0, Max: math.Inf(1)}}, nil
}

func (s *settings) Check(d model.Design) error {
	if s.Amplitude == 0 {
		s.Amplitude = heat.DefaultAmplitude(s.Gamma)
	}
	if s.TruthElements == [2]int{} {
		s.TruthElements = s.Elements
	}
	switch {
	case tooFine(s.Elements) != nil:
		return &model.Invalid{Key: "elements", Err: tooFine(s.Elements)}
	case tooFine(s.TruthElements) != nil:
		return &model.Invalid{Key: "truth_elements", Err: tooFine(s.TruthElements)}
	case len(s.Sensors) == 0:
		return model.Invalidf("sensors", "the list is empty; give at least one [x1, x2]")
	case len(s.Times) == 0:
		return model.Invalidf("times", "the list is empty; give at least one time")
	case s.TruthSignal[0] >= s.TruthSignal[1]:
		return model.Invalidf("truth_signal", "give the smaller bound first, as in [9, 11]")
	}
	for _, x := range s.Sensors {
		if x[0] < 0 || x[0] > 3 || x[1] < 0 || x[1] > 1 {
			return model.Invalidf("sensors", "(%v, %v) is outside the domain [0, 3]×[0, 1]; move it inside", x[0], x[1])
		}
	}
	if d.Inputs == nil {
		d.Inputs = s.design()
	}
	// What is left to refuse is the range of times, whatever the mesh.
	config := s.config(d.Inputs)
	config.Elements = [2]int{2, 2}
	if _, err := heat.New(config); err != nil {
		return &model.Invalid{Key: "times", Err: err}
	}
	return nil
}

func tooFine(elements [2]int) error {
	if elements[0]*elements[1] > maxElements || elements[1] > maxAcross {
		return fmt.Errorf("%d×%d is past the limit of %d elements, %d of them along x2; take a coarser mesh", elements[0], elements[1], maxElements, maxAcross)
	}
	return nil
}

// design observes every sensor at every time.
func (s *settings) design() model.Columns {
	var x1, x2, times []float64
	for _, t := range s.Times {
		for _, x := range s.Sensors {
			x1, x2, times = append(x1, x[0]), append(x2, x[1]), append(times, t)
		}
	}
	return model.Columns{{Name: "x1", Values: x1}, {Name: "x2", Values: x2}, {Name: "t", Values: times}}
}

func (s *settings) config(columns model.Columns) heat.Config {
	c := heat.Config{Elements: s.Elements, Forcing: heat.Forcing(s.Forcing), Tolerance: s.Tolerance}
	x1, x2 := columns.Get("x1"), columns.Get("x2")
	for i, t := range columns.Get("t") {
		c.Observations = append(c.Observations, heat.Observation{X1: x1[i], X2: x2[i], T: t})
	}
	return c
}

func (s *settings) Open(_ context.Context, d model.Design) (rto.Model, error) {
	return heat.New(s.config(d.Inputs))
}

func (s *settings) Size() int                 { return s.Elements[0] * s.Elements[1] }
func (s *settings) Prior() (rto.Prior, error) { return heat.NewPrior(s.Elements, s.Gamma, s.Amplitude) }

func (*settings) Quantity() model.Quantity {
	return model.Quantity{Name: "kappa", Symbol: "κ", Log: true, Of: vec.Exp}
}

func (s *settings) Cost(int) model.Cost {
	return model.Cost{Seconds: 3e-7 * float64(s.Size()), DearJacobian: true}
}

func (s *settings) Grid() model.Field {
	return model.Field{X1: model.Centres(s.Elements[0], 3), X2: model.Centres(s.Elements[1], 1)}
}
