package experiment

import (
	"cmp"
	"math"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/rto/pcn"
	"github.com/rtolab/rtolab/stages/internal/sample"
)

const (
	maxStoredDraws = 50_000_000 // of all chains of a point
	maxBatchValues = 1 << 28    // 2 GB
	batchValues    = 1 << 22    // 32 MB, by default
	batchSeconds   = 4          // by default
)

// PCN is the one sampler kind whose proposals are not independent.
const PCN = "pcn"

// Sampler is the [sampler] table. A kind ignores the keys of other kinds, so
// that a sweep may run over kinds.
type Sampler struct {
	Kind   string `toml:"kind"`
	Draws  int    `toml:"draws" min:"1" max:"1e11"`
	Chains int    `toml:"chains" min:"1" max:"256"`
	Batch  int    `toml:"batch" min:"1"`
	sample.Options
	SVD string `toml:"svd" oneof:"dense randomized"`

	Step       float64 `toml:"step" min:"0" max:"1"`
	PilotSteps int     `toml:"pilot_steps" min:"1000" max:"1e10"`
	BurnIn     float64 `toml:"burn_in" min:"0" max:"0.99"`
	Keep       int     `toml:"keep" min:"100" max:"1e7"`

	Method sample.Sampler `toml:"-"` // nil for pCN
	Cost   float64        `toml:"-"` // the rough seconds of a draw
}

func defaultSampler() Sampler {
	return Sampler{
		Kind: "rto", Draws: 1000, Chains: 1, SVD: "dense", BurnIn: 0.5, Keep: 2500,
		Options: sample.Options{Tolerance: 1e-6, MaxIterations: 100},
	}
}

// Blocks returns how a pCN chain is cut: its last count·length steps form at
// most Keep blocks, and the steps before them are burn-in.
func (s Sampler) Blocks() (count, length int) {
	kept := s.Draws - int(s.BurnIn*float64(s.Draws))
	length = (kept + s.Keep - 1) / s.Keep
	return kept / length, length
}

// Stored returns the number of draws that are stored of each chain.
func (s Sampler) Stored() int {
	if s.Kind == PCN {
		count, _ := s.Blocks()
		return count
	}
	return s.Draws
}

func (l *loader) sampler(p *Point, t *settings.Table, s *Sampler) error {
	n, valid := max(p.Size, 1), []string{PCN}
	for _, method := range l.Samplers {
		if valid = append(valid, method.Traits().Name); method.Traits().Name == s.Kind {
			s.Method = method
		}
	}
	steps := 1 // for each stored draw
	switch {
	case s.Kind == PCN:
		_, steps = s.Blocks()
		s.Cost = 1e-7 + 2*p.Forward
		s.PilotSteps = cmp.Or(s.PilotSteps, min(max(s.Draws/10, pcn.MinPilotSteps), 500_000))
	case s.Method == nil:
		return unknown(t, "sampler.kind", s.Kind, valid)
	default:
		traits := s.Method.Traits()
		if traits.MaxSize > 0 && n > traits.MaxSize {
			return t.Errorf("sampler.kind", `%q factors an n×n matrix, and takes at most %d parameters, not %d; use "rto"`, s.Kind, traits.MaxSize, n)
		}
		s.Cost, p.Subspace = s.Method.Cost(n, p.Forward), traits.NeedsSVD
		if s.Solver == "" {
			if s.Solver = "newton"; p.DearJacobian {
				s.Solver = "broyden"
			}
		}
	}
	s.Batch = cmp.Or(s.Batch, s.defaultBatch(n, steps))
	switch {
	case s.Stored()*s.Chains > maxStoredDraws:
		return t.Errorf("sampler.draws", "%d draws in all chains; the limit is %d", s.Stored()*s.Chains, maxStoredDraws)
	case float64(min(s.Batch/steps, s.Stored()))*float64(n) > maxBatchValues:
		return t.Errorf("sampler.batch", "a batch would hold over 2 GB of draws; give at most %d", maxBatchValues/n*steps)
	}
	p.Sampler = *s
	return nil
}

// defaultBatch is a round number of draws that takes a few seconds and little
// memory. Up to five million draws it does not depend on their number, so that
// raising it reuses the finished batches.
func (s Sampler) defaultBatch(n, steps int) int {
	most := min(batchSeconds/s.Cost, float64(batchValues/n*steps))
	if s.Kind != PCN {
		most = min(most, max(500, float64(s.Draws)/10_000))
	}
	decade := math.Pow10(int(math.Log10(max(most, 1))))
	for _, round := range []float64{5, 2.5} {
		if round*decade <= most {
			return int(round * decade)
		}
	}
	return int(decade)
}
