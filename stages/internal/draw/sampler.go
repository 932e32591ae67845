// Package draw holds the stages that sample: pilots, batches of independent
// proposals, and segments of Markov chains. It is also the extension point for
// samplers, each of which is a package under samplers with one [Kind].
//
// Batches and segments are keyed without the code of rto/diagnostics, so that
// editing the diagnostics redraws nothing. Only a pilot may therefore use them.
package draw

import (
	"context"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// A Kind is a value of sampler.kind.
type Kind struct {
	Name  string
	Label string         // its name in tables and figures
	New   func() Sampler // the default settings
	Map   Equation       // from the Gaussian draw ξ to v, for the table "samplers"
}

// An Equation is written in LaTeX and in plain text. A Note may explain its symbols.
type Equation struct {
	LaTeX []string `json:"latex"` // its lines
	Plain string   `json:"plain"`
	Note  string   `json:"note"`
}

// A Sampler is one kind's keys of the [sampler] table, as a pointer to a struct
// with toml tags. Those fields that it encodes in JSON enter the keys of its
// stages. It is also an [Independent] or a [Markov] sampler.
type Sampler interface {
	// Plan fills in the defaults that depend on the problem, and says which stages
	// the sampler needs. Its errors are [model.Invalid], in a key of [sampler].
	Plan(Subject) (Plan, error)
}

// A Subject is what is known of a point before any stage has run.
type Subject struct {
	Size   int // the number of parameters, or 0 if only the model can tell
	Cost   model.Cost
	Draws  int // of each chain
	Chains int
	Seed   uint64
	// UnknownScales says that noise levels or prior scales are among the parameters.
	UnknownScales bool
}

// A Plan is how a sampler is to be run.
type Plan struct {
	Seconds float64 // a rough cost of one draw or step
	SVD     SVD
	Pilots  []Round // if any, the sampler is [Piloted]
	// Schedule is for a [Markov] sampler.
	Schedule Schedule
	// Choices, if any, are run in place of the sampler: its last pilot picks one.
	Choices []Choice
}

// SVD says how a sampler wants ∇G decomposed at the modes, if it does.
type SVD struct {
	Needed     bool
	Randomized bool
	// Threshold and MaxRank say which part of it the sampler keeps. MaxRank may be nil.
	Threshold float64
	MaxRank   *int
}

// Truncate returns the part of s that the sampler keeps.
func (svd SVD) Truncate(s *rto.Subspace) *rto.Subspace {
	if svd.MaxRank != nil {
		s = s.Leading(*svd.MaxRank)
	}
	return s.Truncate(svd.Threshold)
}

// A Round is a pilot stage, after batches of Draws proposals that it judges.
type Round struct {
	Draws   int
	Seconds float64 // a rough cost of the pilot stage itself
}

// A Schedule cuts a Markov chain into steps that are dropped, and then blocks of
// steps. Each block is stored as its last state, with its mean and variance.
type Schedule struct {
	Warmup      int // dropped, and not counted as draws
	BurnIn      int // dropped, but counted as draws
	Blocks      int
	BlockLength int
}

// A Choice is a sampler that runs only if the last pilot writes a table with the
// choice's name.
type Choice struct {
	Name    string
	Kind    string
	Sampler Sampler
}

// Setup is what a sampler starts from.
type Setup struct {
	*problem.Problem
	Modes     []*rto.Mode       // the best first
	Laplaces  []rto.Laplace     // one for each mode, as a [rto.Mixture] needs them
	Subspaces []*rto.Subspace   // one for each mode, if the Plan asks for the SVD
	Plans     []*hierarchy.Plan // likewise, if the problem is a Hierarchy; they are truncated already
	Pilot     *pipeline.Entry   // that of the last pilot so far, or nil
}

// An Independent sampler makes weighted proposals that do not depend on each other,
// so its batches run in parallel.
type Independent interface {
	Sampler
	// Open also returns the rank of the sampler's subspace, or −1 if it has none.
	// A sampler that covers every mode, and not the best alone, is a [*rto.Mixture].
	Open(*Setup) (sampler rto.Sampler, rank int, err error)
}

// A Markov sampler runs a chain in a row of segments. Each starts from the state
// that the one before it stored, so the cache is the chain's checkpoint.
type Markov interface {
	Sampler
	// Resume returns the chain at a state of [Chain.State], or at its start if
	// state is nil.
	Resume(s *Setup, seed uint64, state []float64) (Chain, error)
}

// A Chain is a Markov chain whose random numbers depend on the seed and the
// step's index alone.
type Chain interface {
	// Advance runs the steps first, …, first+count−1. If visit is not nil, it gets
	// each state u in turn, with the number of these steps that ended there.
	Advance(ctx context.Context, first, count int, visit func(u []float64, times int)) (stored.Tally, error)
	// State returns all that the chain needs to go on.
	State() []float64
}

// A Piloted sampler learns from trial runs, whose draws are then discarded.
type Piloted interface {
	Sampler
	// Pilot writes to w the tables that the sampler later reads from [Setup.Pilot],
	// and any [stored.Notes] for the user.
	Pilot(ctx context.Context, s *Setup, trial Trial, w *pipeline.Work) error
}

// A Trial is the proposals of one round of a pilot.
type Trial struct {
	Round     int // counted from 0
	Seed      uint64
	Proposals []stored.Proposal // proposal i has the index i
	U         [][]float64       // their parameters
}
