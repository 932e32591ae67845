// Pendulum is rtolab with one more model, written in Go. From this folder:
//
//	go run . verify pendulum.toml
//	go run . check pendulum.toml
package main

import (
	"context"
	"embed"

	"github.com/rtolab/rtolab"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages"
)

// Editing these files reruns the stages that use the model.
//
//go:embed *.go
var source embed.FS

// settings is the model's keys under [model].
type settings struct {
	Length float64 `toml:"length" positive:"true"` // in metres
	Steps  int     `toml:"steps" min:"1"`          // of the integrator, up to each time
}

func main() {
	rtolab.Main(stages.Model[settings]{
		Kind:     "pendulum",
		Defaults: settings{Length: 1, Steps: 50},
		Columns:  []string{"t"},
		Source:   source,
		Open: func(_ context.Context, s settings, data stages.Data) (rto.Model, error) {
			return pendulum{s, data.Column("t")}, nil
		},
	})
}
