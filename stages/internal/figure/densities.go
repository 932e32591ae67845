package figure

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
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

const (
	reach       = 4.0 // of the grid, in prior standard deviations
	gridNodes   = 241
	proposals   = 300
	projections = 14
)

// The names of the fields that Densities stores, all in whitened variables.
const (
	priorDensityField     = "prior"
	posteriorDensityField = "posterior"
	proposalDensityField  = "proposal"
	proposalsField        = "proposals" // their n components, end to end
	// Only for n = m = 1:
	manifoldField  = "manifold"  // G on the grid
	basisField     = "basis"     // Q
	gaussiansField = "gaussians" // pairs η, end to end
	projectedField = "projected" // the pairs H(v) that they lead to
)

// Densities tabulates the prior, posterior and RTO densities of a problem with
// one or two parameters, and draws some proposals. It reads "data", "map" and
// "svd".
type Densities struct {
	problem.Spec
	SVD  draw.SVD `json:"sampler"`
	Seed uint64   `json:"seed"`
}

// Kind implements [pipeline.Task].
func (*Densities) Kind() string { return "densities" }

// Run implements [pipeline.Task].
func (t *Densities) Run(ctx context.Context, w *pipeline.Work) error {
	s, err := draw.NewSetup(ctx, t.Spec, w)
	if err != nil {
		return err
	}
	p, mode := s.Problem, s.Modes[0]
	g := geometry{problem: p.Problem, svd: t.SVD.Truncate(s.Subspaces[0]), seed: t.Seed}
	if g.proposer, err = rto.NewProposer(p.Problem, mode, g.svd, rto.ProposerOptions{}); err != nil {
		return err
	}
	parts := []func() (stored.Fields, error){g.densities, g.proposals}
	if n, m := p.Dims(); n == 1 && m == 1 {
		parts = append(parts, g.projections)
	}
	for _, part := range parts {
		fields, err := part()
		if err != nil {
			return err
		}
		if err := summary.Fields.Write(w, fields...); err != nil {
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

func (g geometry) densities() (stored.Fields, error) {
	n, _ := g.problem.Dims()
	grid, cell := model.Field{X1: floats.Span(make([]float64, gridNodes), -reach, reach), OnNodes: true}, 2*reach/(gridNodes-1)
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
	return stored.Fields{
		grid.With(priorDensityField, prior), grid.With(posteriorDensityField, posterior),
		grid.With(proposalDensityField, proposal), grid.With(manifoldField, manifold),
	}, nil
}

func (g geometry) proposals() (stored.Fields, error) {
	n, _ := g.problem.Dims()
	drawn, u := model.Field{Name: proposalsField}, make([]float64, n)
	for i := range proposals {
		proposal, err := g.proposer.Propose(u, nil, g.seed, i)
		if err != nil {
			return nil, err
		}
		if proposal.Status == rto.Converged {
			drawn.Values = append(drawn.Values, g.problem.Whiten(u)...)
		}
	}
	return stored.Fields{drawn}, nil
}

// projections solves Qᵀ·H(v) = Qᵀ·η for a few η, where Q = (1, ∇G)/√(1 + ∇G²).
func (g geometry) projections() (stored.Fields, error) {
	slope := 0.0
	if g.svd.Rank() == 1 {
		slope = g.svd.Psi[0][0] * g.svd.Lambda[0] * g.svd.Phi[0][0]
	}
	q := []float64{1 / math.Hypot(1, slope), slope / math.Hypot(1, slope)}
	gaussians, projected := model.Field{Name: gaussiansField}, model.Field{Name: projectedField}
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
	return stored.Fields{{Name: basisField, Values: q}, gaussians, projected}, nil
}
