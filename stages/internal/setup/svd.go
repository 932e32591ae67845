package setup

import (
	"context"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/record"
)

// SVD decomposes ∇G at the MAP point. It reads "data" and "map". The dense SVD
// is not truncated here, so that all thresholds share it.
type SVD struct {
	model.Problem
	Randomized *Randomized `json:"randomized"`
}

// Randomized is the settings of the matrix-free SVD.
type Randomized struct {
	Threshold float64 `json:"threshold"`
	Seed      uint64  `json:"seed"`
}

// Kind implements [pipeline.Task].
func (*SVD) Kind() string { return "svd" }

// Run implements [pipeline.Task].
func (t *SVD) Run(ctx context.Context, w *pipeline.Work) error {
	p, err := t.Open(ctx, w)
	if err != nil {
		return err
	}
	mode, err := model.ReadMode(w)
	if err != nil {
		return err
	}
	var s *rto.Subspace
	if r := t.Randomized; r != nil {
		s, err = rto.RandomizedSubspace(ctx, p.Problem, mode, r.Threshold, r.Seed)
	} else {
		s, err = rto.NewSubspace(p.Problem, mode)
	}
	if err != nil {
		return err
	}
	triplets := make([]record.Triplet, s.Rank())
	for i := range triplets {
		triplets[i] = record.Triplet{Lambda: s.Lambda[i], Psi: s.Psi[i], Phi: s.Phi[i]}
	}
	return record.Triplets.Write(w, triplets...)
}
