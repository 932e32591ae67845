// Package forecast says what a run would do: how much time and disk it would take, and
// which of the user's settings make each stage run again.
package forecast

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/graph"
	"github.com/rtolab/rtolab/stages/internal/setup"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// A place is where a stage stands, as its name "experiment/point/part/…" tells.
type place struct {
	experiment *graph.Experiment // nil for the report of several
	point      *experiment.Point // nil for tables, figures and reports
	choice     string            // the sampler that a pilot must choose for the stage to run
}

func locate(experiments []*graph.Experiment, s *pipeline.Stage) (at place) {
	name, rest, nested := strings.Cut(s.Name, "/")
	i := slices.IndexFunc(experiments, func(e *graph.Experiment) bool { return e.Name == name })
	if i < 0 || !nested {
		return at
	}
	at.experiment = experiments[i]
	number, rest, _ := strings.Cut(rest, "/")
	if index, err := strconv.Atoi(number); err == nil {
		at.point = at.experiment.Points[index]
		part, _, _ := strings.Cut(rest, "/")
		if slices.ContainsFunc(at.point.Sampler.Choices, func(c experiment.Choice) bool { return c.Name == part }) {
			at.choice = part
		}
	}
	return at
}

// An Estimate is the work of some stages.
type Estimate struct {
	Seconds float64 // of CPU time
	Longest float64 // the seconds of the longest line of stages that wait for each other
	Bytes   float64 // added to the cache
	// Certain is the part of Bytes that is written whatever the pilots and targets decide.
	Certain float64
	Bound   bool // a pilot or a target may leave some of the work out
	Guessed bool // a model has yet to be timed
}

func (e *Estimate) add(other Estimate) {
	e.Seconds, e.Bytes, e.Certain = e.Seconds+other.Seconds, e.Bytes+other.Bytes, e.Certain+other.Certain
}

// Work adds up the steps that are not cached. Of the samplers that a pilot chooses among,
// it counts the dearest.
func Work(experiments []*graph.Experiment, steps []pipeline.Step) (total Estimate) {
	choices, ends := map[*experiment.Point]map[string]Estimate{}, make(map[*pipeline.Stage]float64, len(steps))
	for _, step := range steps {
		if step.Action == pipeline.Reuse || step.Action == pipeline.Omit {
			continue
		}
		s, at := step.Stage, locate(experiments, step.Stage)
		own := Estimate{Seconds: s.Cost.Seconds(), Bytes: size(s.Task, at)}
		if s.If.Table == string(summary.More) && step.Action == pipeline.Await {
			total.Bound = true
		} else {
			own.Certain = own.Bytes
		}
		if _, search := s.Task.(*setup.Mode); search && at.point.Guessed {
			total.Guessed = true
		}
		for _, input := range s.Inputs {
			ends[s] = max(ends[s], ends[input.Stage])
		}
		ends[s] = max(ends[s], ends[s.If.Stage]) + own.Seconds
		total.Longest = max(total.Longest, ends[s])
		if at.choice == "" {
			total.add(own)
			continue
		}
		if choices[at.point] == nil {
			choices[at.point] = map[string]Estimate{}
		}
		own.add(choices[at.point][at.choice])
		choices[at.point][at.choice] = own
	}
	for _, open := range choices {
		one := Estimate{Certain: math.Inf(1)}
		for _, e := range open {
			one = Estimate{Seconds: max(one.Seconds, e.Seconds), Bytes: max(one.Bytes, e.Bytes), Certain: min(one.Certain, e.Certain)}
		}
		total.add(one)
		total.Bound = total.Bound || len(open) > 1
	}
	return total
}

// The bytes of the parts of an entry, from the layout of its tables.
const (
	entryBytes    = 16 << 10 // a folder, a record and two small tables, in blocks of 4 kB
	pieceBytes    = 20       // beside the values of a stored.Piece
	recordBytes   = 80       // a stored.Proposal or a stored.Tally
	stepBytes     = 24       // a stored.Step
	marginalBytes = 150      // a summary.Marginal
	lineBytes     = 300      // of posterior.csv
	figureBytes   = 300_000  // a figure of 100 kB, and its copies in a section and a report
)

// size returns about how many bytes a stage stores.
func size(task pipeline.Task, at place) float64 {
	if task.Kind() == "figure" {
		return figureBytes
	}
	if at.point == nil {
		return entryBytes + reportSize(task, at.experiment)
	}
	p := at.point
	n, m := float64(p.Size), float64(p.Observations)
	// draws returns the size of count draws from first on, each of which stands for some steps.
	draws := func(first, count, steps int) float64 {
		each := 8*n + pieceBytes*float64(stored.Strips(p.Size))
		if steps > 1 {
			each *= 3 // with a mean and a variance
		}
		fitted := min(count, max(0, stored.FittedDraws(max(1, p.Observations))-first))
		return float64(count)*(each+recordBytes) + float64(fitted)*8*m
	}
	var bytes float64
	switch t := task.(type) {
	case *draw.Batch:
		bytes = draws(t.First, t.Count, t.Thin) + float64(t.Count*t.Thin)*recordBytes
	case *draw.Segment:
		if t.BlockLength > 0 {
			bytes = draws(t.FirstBlock, t.Steps/t.BlockLength, t.BlockLength)
		}
	case *setup.SVD:
		if t.Randomized == nil { // whose rank is small, and not known
			bytes = 8 * (n + m) * min(n, m)
		}
	case *summary.Chain:
		bytes = stepBytes * float64(p.Sampler.Stored*p.Sampler.Chains)
	case *summary.Diagnostics:
		bytes = marginalBytes * n / float64(t.Parts)
	case *summary.Summary:
		bytes = marginalBytes * n
	}
	return entryBytes + bytes
}

func reportSize(task pipeline.Task, e *graph.Experiment) (bytes float64) {
	if e != nil && task == e.Results.Task {
		for _, p := range e.Points {
			bytes += lineBytes * float64(p.Size)
		}
	}
	return bytes
}
