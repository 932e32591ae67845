package stages

import (
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// A PointSummary is a row of summary.csv and timing.csv.
type PointSummary struct {
	Experiment string
	Point      int
	Swept      map[string]string
	Sampler    string
	Failure    string             // why it has no results; empty if it has
	Quantities map[string]float64 // by their columns; NaN if undefined
}

// Points returns the summaries of the points of all experiments.
func (s *Study) Points(outcome *pipeline.Outcome) (all []PointSummary, err error) {
	s, outcome = s.settled(outcome)
	for _, e := range s.experiments {
		for i, p := range e.Stages {
			label := e.Labels[i]
			if outcome.Entry(p.Summary) == nil && label.Failure == "" {
				label.Failure = cause(outcome, p.Summary)
			}
			point, err := summary.Load(label, outcome.Entry(p.Summary), outcome.Entry(p.Timing))
			if err != nil {
				return nil, err
			}
			row := PointSummary{e.Name, i, map[string]string{}, point.Sampler, label.Failure, map[string]float64{}}
			for _, setting := range label.Swept {
				row.Swept[setting.Key] = setting.Value
			}
			for _, q := range summary.Quantities() {
				row.Quantities[string(q)] = point.Measure(q).Value
			}
			all = append(all, row)
		}
	}
	return all, nil
}
