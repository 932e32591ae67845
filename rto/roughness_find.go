package rto

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
)

// RoughnessOptions steers [FindRoughness]. The zero value is a good choice.
type RoughnessOptions struct {
	// Search leads to the point where the noise is measured. Its tolerance is not
	// used, and further starts are run only if the first does not fit.
	Search SearchOptions
	// Level, if it is not zero, is taken for the noise in proportion to each
	// output, in place of a measurement.
	Level float64
}

const (
	// nearMode is close enough to the mode to measure, in posterior standard deviations.
	nearMode = 0.3
	// The search is repeated, up to maxSearches times in all, if the noise where it
	// ends differs by more than a factor of stale from what it allowed for.
	maxSearches, stale = 3, 10
)

// FindRoughness measures the noise in a model's output near the mode of its
// posterior. It returns nil for a clean model. pose builds the inverse problem
// around the model, or around a form of it that [Roughness.Fit] has made.
//
// It takes a rough MAP search, an SVD and one or two hundred evaluations. The
// result is the same at every call. Where no search succeeds, it is the noise at
// the start, without Shift and Jitter.
func FindRoughness(ctx context.Context, model Model, pose func(Model) (*Problem, error), options RoughnessOptions) (*Roughness, error) {
	if !(options.Level >= 0 && options.Level < 1) {
		return nil, fmt.Errorf("the noise in the model's output is given as %v of its size; it must be at least 0 and below 1", options.Level)
	}
	p, err := pose(model)
	if err != nil {
		return nil, err
	}
	g := gauge{p.WithContext(ctx), options.Level}
	start, err := options.Search.whitenedStart(p)
	if err != nil {
		return nil, err
	}
	r, err := g.atStart(start)
	if err != nil {
		return nil, err
	}
	search := options.Search
	for range maxSearches {
		if p, err = pose(r.Fit(model)); err != nil {
			return nil, err
		}
		found, err := searchRoughly(ctx, p, search, r == nil)
		if errors.As(err, new(*StartError)) {
			return r, nil
		} else if err != nil {
			return nil, err
		}
		mode, earlier := found.Peaks[0].Mode, r
		g.problem = p.WithContext(ctx)
		if r, err = g.atMode(mode, search.MatrixFree); err != nil || r.isLike(earlier) {
			return r, err
		}
		search.Start = mode.U
	}
	return r, nil
}

// searchRoughly spares a model that seems clean all further starts, unless the first
// fails. Any mode will show that it is clean, but only the right one can show how
// much noise matters.
func searchRoughly(ctx context.Context, p *Problem, options SearchOptions, seemsClean bool) (*Search, error) {
	options.Tolerance, options.Sparing = nearMode, true
	if seemsClean {
		alone := options
		alone.Starts = 1
		if found, err := FindModes(ctx, p, alone); !errors.As(err, new(*StartError)) {
			return found, err
		}
	}
	return FindModes(ctx, p, options)
}

func (r *Roughness) isLike(other *Roughness) bool {
	if r == nil || other == nil {
		return r == other
	}
	return math.Abs(math.Log(linalg.Norm(r.Sizes)/linalg.Norm(other.Sizes))) <= math.Log(stale)
}
