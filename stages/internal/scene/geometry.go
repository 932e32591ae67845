package scene

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/record"
	"github.com/rtolab/rtolab/stages/internal/result"
	"github.com/rtolab/rtolab/stages/internal/sample"
)

const (
	reach       = 4.0 // of the grid, in prior standard deviations
	gridNodes   = 241
	proposals   = 300
	projections = 14
)

// Geometry tabulates the prior, posterior and RTO densities of a problem with
// one or two parameters, and draws some proposals. It reads "data", "map" and
// "svd".
type Geometry struct {
	model.Problem
	Options sample.Options `json:"options"`
	Seed    uint64         `json:"seed"`
}

// Kind implements [pipeline.Task].
func (*Geometry) Kind() string { return "geometry" }

// Run implements [pipeline.Task].
func (t *Geometry) Run(ctx context.Context, w *pipeline.Work) error {
	p, err := t.Open(ctx, w)
	if err != nil {
		return err
	}
	mode, err := model.ReadMode(w)
	if err != nil {
		return err
	}
	svd, err := model.ReadSubspace(w)
	if err != nil {
		return err
	}
	g := geometry{problem: p.Problem, svd: t.Options.Truncate(svd), seed: t.Seed}
	if g.proposer, err = rto.NewProposer(p.Problem, mode, g.svd, rto.ProposerOptions{}); err != nil {
		return err
	}
	parts := []func() (record.Fields, error){g.densities, g.proposals}
	if n, m := p.Dims(); n == 1 && m == 1 {
		parts = append(parts, g.projections)
	}
	for _, part := range parts {
		fields, err := part()
		if err != nil {
			return err
		}
		if err := result.Fields.Write(w, fields...); err != nil {
			return err
		}
	}
	return nil
}

type geometry struct {
	problem  *rto.Problem
	proposer *rto.Proposer
	svd      *rto.Subspace
	seed     uint64
}

func (g geometry) densities() (record.Fields, error) {
	n, _ := g.problem.Dims()
	grid, cell := record.Field{X1: floats.Span(make([]float64, gridNodes), -reach, reach), OnNodes: true}, 2*reach/(gridNodes-1)
	nodes := gridNodes
	if n == 2 {
		grid.X2, cell, nodes = grid.X1, cell*cell, nodes*nodes
	}
	prior, posterior, proposal, manifold := make([]float64, nodes), make([]float64, nodes), make([]float64, nodes), make([]float64, nodes)
	e, logNormal := g.problem.NewEvaluator(), -float64(n)/2*math.Log(2*math.Pi)
	for i := range nodes {
		v := []float64{grid.X1[i/gridNodes], grid.X1[i%gridNodes]}[2-n:]
		logPrior := logNormal - floats.Dot(v, v)/2
		prior[i] = math.Exp(logPrior)
		logWeight, err := g.proposer.LogWeight(v)
		if errors.Is(err, rto.ErrUndefined) {
			continue
		}
		if err = errors.Join(err, e.Evaluate(v)); err != nil {
			return nil, err
		}
		logTarget := logPrior - floats.Dot(e.G, e.G)/2
		posterior[i], proposal[i], manifold[i] = math.Exp(logTarget), math.Exp(logTarget-logWeight), e.G[0]
	}
	floats.Scale(1/(cell*vec.Sum(posterior)), posterior)
	return record.Fields{
		grid.With(result.PriorDensity, prior), grid.With(result.PosteriorDensity, posterior),
		grid.With(result.ProposalDensity, proposal), grid.With(result.Manifold, manifold),
	}, nil
}

func (g geometry) proposals() (record.Fields, error) {
	n, _ := g.problem.Dims()
	drawn, u := record.Field{Name: result.Proposals}, make([]float64, n)
	for i := range proposals {
		proposal, err := g.proposer.Propose(u, nil, g.seed, i)
		if err != nil {
			return nil, err
		}
		if proposal.Status == rto.Converged {
			drawn.Values = append(drawn.Values, g.problem.Whiten(u)...)
		}
	}
	return record.Fields{drawn}, nil
}

// projections solves Qᵀ·H(v) = Qᵀ·η for a few η, where Q = (1, ∇G)/√(1 + ∇G²).
func (g geometry) projections() (record.Fields, error) {
	slope := 0.0
	if g.svd.Rank() == 1 {
		slope = g.svd.Psi[0][0] * g.svd.Lambda[0] * g.svd.Phi[0][0]
	}
	q := []float64{1 / math.Hypot(1, slope), slope / math.Hypot(1, slope)}
	gaussians, projected := record.Field{Name: result.Gaussians}, record.Field{Name: result.Projected}
	e, eta := g.problem.NewEvaluator(), make([]float64, 2)
	for i := range uint64(projections) {
		stream := random.New(g.seed, "projection", i)
		stream.Normals(eta)
		proposal, err := g.proposer.Transport(e.U, nil, []float64{floats.Dot(q, eta)})
		if err == nil && proposal.Status != rto.Converged {
			continue
		}
		if err = errors.Join(err, e.Update()); err != nil {
			return nil, fmt.Errorf("projection %d: %w", i, err)
		}
		gaussians.Values = append(gaussians.Values, eta...)
		projected.Values = append(projected.Values, g.problem.Whiten(e.U)[0], e.G[0])
	}
	return record.Fields{{Name: result.Basis, Values: q}, gaussians, projected}, nil
}
