package rtosampler

import (
	"context"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/calls"
	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// PilotDraws is about what [rto.Adapt] costs for one mode, in draws.
const PilotDraws = 500

// adaptedMass is the least share of a mode for which a pilot is worth its cost.
const adaptedMass = 0.01

const adaptations stored.Table[adaptation] = "adaptation" // one for each mode

// An adaptation is an [rto.Adaptation] without its basis, which the SVD holds. Its
// matrices are stored row by row.
type adaptation struct {
	Directions int       `arrow:"directions"`
	Mean       []float64 `arrow:"mean"`
	SD         []float64 `arrow:"sd"`
	Axes       []float64 `arrow:"axes"`
	Slope      []float64 `arrow:"slope"`
	Guess      []float64 `arrow:"guess"`
}

// Pilot adapts the reference distribution of each mode.
func (s *Settings) Pilot(ctx context.Context, from *draw.Setup, trial draw.Trial, w *pipeline.Work) error {
	rows := make([]adaptation, len(from.Modes))
	for k, mode := range from.Modes {
		if k > 0 && stored.LaplaceMass(from.Laplaces, k) < adaptedMass {
			continue
		}
		// The threshold that keeps the same singular values as the keys do.
		threshold := math.MaxFloat64
		if kept := s.SVD().Truncate(from.Subspaces[k]); kept.Rank() > 0 {
			threshold = kept.Lambda[kept.Rank()-1]
		}
		began := cputime.Thread()
		pilot, err := rto.Adapt(ctx, from.Problem.Problem, mode, from.Subspaces[k], rto.AdaptOptions{
			Threshold: threshold, Proposer: s.options(), Seed: trial.Seed, Workers: calls.Workers(ctx),
		})
		if err != nil {
			return err
		}
		w.Measure(stored.HelperTime, max(0, pilot.CPU-(cputime.Thread()-began)).Seconds())
		a := pilot.Adaptation
		rows[k] = adaptation{len(a.Basis), a.Mean, a.SD, slices.Concat(a.Axes...), slices.Concat(a.Slope...), slices.Concat(a.Guess...)}
	}
	return adaptations.Write(w, rows...)
}

// adapted returns what the pilot learnt about mode k, or nil if there was none.
func adapted(from *draw.Setup, k int) (*rto.Adaptation, error) {
	rows, err := adaptations.Read(from.Pilot)
	if len(rows) == 0 {
		return nil, err
	}
	a := rows[k]
	return &rto.Adaptation{
		Basis: from.Subspaces[k].Phi[:a.Directions], Mean: a.Mean, SD: a.SD,
		Axes: split(a.Axes, len(a.SD)), Slope: split(a.Slope, a.Directions+1), Guess: split(a.Guess, a.Directions+1),
	}, nil
}

func split(matrix []float64, rows int) [][]float64 {
	if len(matrix) == 0 {
		return nil
	}
	return slices.Collect(slices.Chunk(matrix, len(matrix)/rows))
}
