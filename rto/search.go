package rto

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"
)

const (
	defaultStarts = 32
	// maxRounds bounds the cost of a search that cannot succeed, as when the
	// model does not fit its data.
	maxRounds = 4
	// wave is how many starts run side by side. They know only the modes of
	// earlier waves, so that the number of workers changes nothing.
	wave = 8
	// doubtfulP is the misfit's p-value below which a sparing search goes on.
	// It is
	// far above implausibleP, because a false alarm here costs only time.
	doubtfulP = 0.01
)

// SearchOptions steers [FindModes]. The zero value suits a cheap model.
type SearchOptions struct {
	ModeOptions // of each start; Start is the first
	// Starts is the number of starts in a round; zero for 32. Up to three more
	// rounds follow while the misfit is implausible or the search looks incomplete.
	// With 1 there is the given start alone, as in [FindMode].
	Starts int
	// Sparing suits a costly model. It runs the given start, and the rest of one
	// round only if that fails or ends with a doubtful misfit.
	Sparing bool
	Seed    uint64
	Workers int // zero for GOMAXPROCS
}

// A Search is the result of [FindModes].
type Search struct {
	Peaks []Peak // the distinct modes that carry mass, the heaviest first
	// Starts counts the starts that were run, and Failed those of them at which
	// the model was not finite or returned an error.
	Starts, Failed int
	// Incomplete reports that more starts might well find more modes: one was
	// found only once, there are too many for the starts, or the model returned
	// errors.
	Incomplete bool
	Counts
	CPU time.Duration // of all the goroutines together, the caller's included
}

// A Peak is one mode of a posterior.
type Peak struct {
	Mode *Mode
	// Laplace is what a [Mixture] needs. A lone peak is spared the SVD: it has no
	// Precisions or Directions, and after a matrix-free search its LogMass may be
	// NaN.
	Laplace Laplace
	Hits    int // the number of starts that led here
}

// FindModes looks for all the modes that carry posterior mass, from the given
// start and from stratified draws of the prior. It passes over starts that are
// not finite, or that end on a saddle or a plateau without mass. If none
// succeeds, the error is a [*StartError].
//
// Where the given start leads to a mode, that mode is what [FindMode] returns.
// The result depends on the seed, but not on the number of workers.
func FindModes(ctx context.Context, p *Problem, options SearchOptions) (*Search, error) {
	if options.Starts < 0 {
		return nil, fmt.Errorf("the number of starts is %d; it must be at least 1", options.Starts)
	}
	options.Starts = cmp.Or(options.Starts, defaultStarts)
	given, err := options.whitenedStart(p)
	if err != nil {
		return nil, err
	}
	p = p.WithContext(ctx)
	s := &searcher{problem: p, options: options, given: given, atlas: newAtlas(p)}
	s.crew = newCrew(options.Workers, func() (*scout, error) { return newScout(s.atlas, options.ModeOptions), nil })
	stop := startClock()
	defer func() { s.result.CPU = stop() + s.crew.cpu }()
	if err := s.run(); err != nil {
		return nil, err
	}
	return &s.result, nil
}

type searcher struct {
	problem *Problem
	options SearchOptions
	given   []float64 // the first start, whitened
	crew    *crew[*scout]
	atlas   *atlas
	result  Search
}

func (s *searcher) run() error {
	first, alone, err := s.runGiven()
	if err != nil {
		return err
	}
	rounds := maxRounds
	switch {
	case alone:
		rounds = 0
	case s.options.Sparing:
		rounds = 1
	}
	if err := s.atlas.survey(s.options); err != nil {
		return err
	}
	for round := 0; round < rounds && (round == 0 || s.atlas.misfits() || !s.atlas.complete()); round++ {
		if err := s.runRound(round); err != nil {
			return err
		}
		if err := s.atlas.survey(s.options); err != nil {
			return err
		}
	}
	if len(s.atlas.peaks) == 0 {
		return newStartError(s.problem, s.given, s.result.Starts, first.err)
	}
	s.result.Peaks = s.atlas.result()
	s.result.Incomplete = s.result.Incomplete || !alone && !s.atlas.complete()
	s.result.add(s.atlas.counts())
	return nil
}

// runGiven runs the given start, and reports whether that is to be all.
//
// A start on a plane of symmetry, such as a prior mean, can end on a saddle,
// which a random start cannot. So the second start is a nudge from where the
// first ended, and replaces it if it leads lower.
func (s *searcher) runGiven() (first ending, alone bool, err error) {
	var second ending
	err = s.crew.each(1, func(w *scout, _ int) error {
		first = w.descend(s.given)
		if first.err != nil && !errors.Is(first.err, ErrUndefined) {
			return first.err
		}
		alone = s.options.Starts == 1 || s.options.Sparing && first.convincing()
		if !alone && first.mode != nil {
			second = w.nudge(s.options.Seed)
		}
		return nil
	})
	if err != nil || alone || first.mode == nil {
		return first, alone, cmp.Or(err, s.record(first))
	}
	if second.mode != nil && second.mode.cost() < first.mode.cost()-clearlyLower {
		first.mode = nil
	}
	return first, false, s.record(first, second)
}

// runRound brings the number of starts up to the end of the given round.
func (s *searcher) runRound(round int) error {
	starts, err := s.chooseStarts(round, (round+1)*s.options.Starts-s.result.Starts)
	if err != nil {
		return err
	}
	endings := make([]ending, wave)
	for len(starts) > 0 {
		count := min(wave, len(starts))
		err := s.crew.each(count, func(w *scout, i int) error {
			starts[i].place(w.start)
			endings[i] = w.descend(w.start)
			return nil
		})
		if err := cmp.Or(err, s.record(endings[:count]...)); err != nil {
			return err
		}
		starts = starts[count:]
	}
	return nil
}

// record adds endings to the result. An error of the model at a drawn start does
// not end the search, since a prior's tails are where solvers break.
func (s *searcher) record(endings ...ending) error {
	if err := s.problem.ctx.Err(); err != nil {
		return err
	}
	for _, end := range endings {
		s.result.Starts++
		s.result.add(end.Counts)
		if end.err == nil {
			s.atlas.add(end)
			continue
		}
		s.result.Failed++
		if !errors.Is(end.err, ErrUndefined) && !errors.Is(end.err, errSVD) {
			s.result.Incomplete = true
		}
	}
	return nil
}
