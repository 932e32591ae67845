package graph

import (
	"fmt"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/experiment"
	"github.com/rtolab/rtolab/stages/internal/setup"
)

// A footprint is the bytes that the stages of a point hold, as far as those grow
// with the data.
type footprint struct {
	vectors   int64 // in any stage: the data, predictions and residuals
	jacobians int64 // in a stage that calls the model, for each start that it runs at once
	starts    int64
}

// The numbers of copies of ∇G that a stage holds.
const (
	// A search holds ∇G, and a proposer holds Ψ and an eighth of ∇F·X.
	tallCopies = 1.125
	// With fewer than twice as many rows as parameters, the SVD is gonum's.
	squareCopies = 5
	// A surrogate takes two. A search holds those of its best mode and of two
	// alternations, and may make the next before the collector has freed one.
	unknownScaleCopies = 8
	// The model may hold some too: a formula keeps up to 256 MB of computed columns,
	// and 128 MB of derivatives in each of two linearizations.
	modelCopies, modelBytes = 3, 512 << 20
)

const (
	vectorCopies = 48 // of the data's length: ten are kept predictions
	startsAtOnce = 8  // the most that rto.FindModes runs
)

// newFootprint runs the starts of the search one by one if side by side they
// would crowd the limit. A matrix-free point is taken to be of low rank.
func newFootprint(p *experiment.Point, limit int64) footprint {
	f := footprint{vectors: 8 * vectorCopies * int64(p.Observations), starts: 1}
	if !p.Search.MatrixFree {
		jacobian, copies := 8*float64(p.Size)*float64(p.Observations), tallCopies
		if p.UnknownScales && p.Size <= p.Observations {
			copies = unknownScaleCopies
		} else if p.Observations <= 2*p.Size {
			copies = squareCopies
		}
		f.jacobians = int64(copies*jacobian + min(modelCopies*jacobian, modelBytes))
	}
	if p.Search.Parallel && startsAtOnce*f.least() <= limit/2 {
		f.starts = startsAtOnce
	}
	return f
}

// least returns the bytes without which the point cannot run.
func (f footprint) least() int64 { return f.vectors + f.jacobians }

func (f footprint) of(task pipeline.Task) int64 {
	switch task.(type) {
	case *setup.Mode:
		return f.starts * f.least()
	case *setup.SVD, *draw.Pilot, *draw.Batch, *draw.Segment:
		return f.least()
	}
	return f.vectors
}

// check refuses a point that cannot run within the limit.
func (f footprint) check(p *experiment.Point, limit int64) error {
	if f.least() <= limit {
		return nil
	}
	remedy := "give it more memory, or use fewer rows"
	if p.UnknownScales {
		remedy += "; with the noise level and the prior's scales fixed, it would need far less"
	}
	return fmt.Errorf("%d parameters on %d rows need about %.2g GB of memory, but this process may use only %.2g GB; %s",
		p.Size, p.Observations, float64(f.least())/1e9, float64(limit)/1e9, remedy)
}
