package summary

import (
	"context"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/record"
	"github.com/rtolab/rtolab/stages/internal/result"
)

// Timing copies the CPU times that are stored beside its inputs "map", "setup"
// and "batch" into content of its own, and relates them to "summary". Only
// what shows a time depends on it.
type Timing struct{}

// Kind implements [pipeline.Task].
func (*Timing) Kind() string { return "timing" }

// Run implements [pipeline.Task].
func (*Timing) Run(_ context.Context, w *pipeline.Work) error {
	p, err := result.Load(result.Label{}, w.Input("summary"), nil)
	if err != nil {
		return err
	}
	sampling, setup := 0.0, w.Input("map").CPUTime()
	for _, batch := range w.Inputs("batch") {
		sampling += batch.Measurement(record.SamplingTime)
	}
	for _, e := range w.Inputs("setup") {
		setup += e.CPUTime()
	}
	ess := p.Measure(result.MedianESS)
	return result.Measures.Write(w,
		result.Measure{Quantity: result.CPUPerForward, Value: w.Input("map").Measurement(record.ForwardTime)},
		result.Measure{Quantity: result.CPUPerDraw, Value: sampling / (p.Measure(result.Draws).Value * p.Measure(result.Chains).Value)},
		result.Measure{Quantity: result.CPUPerESS, Value: sampling / ess.Value, Reason: ess.Reason},
		result.Measure{Quantity: result.CPUSetup, Value: setup.Seconds()},
	)
}
