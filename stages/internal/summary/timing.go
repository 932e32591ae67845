package summary

import (
	"context"
	"slices"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Timing copies the CPU times that are stored beside its inputs "map", "setup"
// and "batch" into content of its own, and relates them to "summary". Only
// what shows a time depends on it.
type Timing struct{}

// Kind implements [pipeline.Task].
func (*Timing) Kind() string { return "timing" }

// Run implements [pipeline.Task].
func (*Timing) Run(_ context.Context, w *pipeline.Work) error {
	p, err := Load(Label{}, w.Input("summary"), nil)
	if err != nil {
		return err
	}
	sampling, setup := 0.0, 0.0
	for _, batch := range w.Inputs("batch") {
		sampling += batch.Measurement(stored.SamplingTime) + batch.Measurement(stored.HelperTime)
	}
	for _, e := range append(w.Inputs("setup"), w.Input("map")) {
		setup += e.CPUTime().Seconds() + e.Measurement(stored.HelperTime)
	}
	ess := p.Measure(MedianESS)
	return Measures.Write(w, append(callMeasures(slices.Concat(w.Inputs("map"), w.Inputs("setup"), w.Inputs("batch"))),
		Measure{Quantity: CPUPerForward, Value: w.Input("map").Measurement(stored.ForwardTime)},
		Measure{Quantity: CPUPerDraw, Value: sampling / (p.Measure(Draws).Value * p.Measure(Chains).Value)},
		Measure{Quantity: CPUPerESS, Value: sampling / ess.Value, Reason: ess.Reason},
		Measure{Quantity: CPUSetup, Value: setup},
	)...)
}

func callMeasures(entries []*pipeline.Entry) []Measure {
	var calls, wall, peak float64
	for _, e := range entries {
		calls += e.Measurement(stored.Calls)
		wall += e.Measurement(stored.CallTime)
		peak = max(peak, e.Measurement(stored.Concurrency))
	}
	if calls == 0 {
		const reason = "the model is built in"
		return []Measure{Undefined(Calls, reason), Undefined(WallPerCall, reason), Undefined(Concurrency, reason)}
	}
	return []Measure{{Quantity: Calls, Value: calls}, {Quantity: WallPerCall, Value: wall / calls}, {Quantity: Concurrency, Value: peak}}
}
