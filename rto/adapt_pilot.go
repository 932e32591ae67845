package rto

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A pilotDraw is a proposal with all that a fit can learn from it.
type pilotDraw struct {
	Proposal
	spent Counts // the proposal's work, and that of its derivatives

	// The rest is set only if the draw is fit to learn from.
	features       []float64 // (1, η)
	plainLogWeight float64   // without the ratio of reference densities
	unknowns       []float64 // the first q of v_r
	derivative     []float64 // D = ∂unknowns/∂η, q×k
	gradient       []float64 // of ½‖H‖² by η
}

// A pilotProposer differentiates its proposals by the reference draw. Within the
// subspace that takes no product beyond those of the weight's determinant.
type pilotProposer struct {
	*Proposer
	lu *linalg.LU
	// S_pr times the basis vectors beyond the subspace, and ∇F times those, as
	// rows; nil if there are none.
	beyond, image *mat.Dense
}

func newPilotProposer(p *Problem, mode *Mode, subspace *Subspace, options ProposerOptions) (*pilotProposer, error) {
	proposer, err := NewProposer(p, mode, subspace, options)
	if err != nil {
		return nil, err
	}
	n, m := p.Dims()
	r, basis := subspace.Rank(), options.Adaptation.Basis
	s := &pilotProposer{Proposer: proposer, lu: linalg.NewLU(r)}
	if len(basis) > r {
		s.beyond, s.image = mat.NewDense(len(basis)-r, n, nil), mat.NewDense(len(basis)-r, m, nil)
		for j, phi := range basis[r:] {
			p.prior.Color(s.beyond.RawRowView(j), phi)
		}
	}
	return s, nil
}

func (s *pilotProposer) draw(seed uint64, index int, learn bool) (draw pilotDraw, err error) {
	stream := random.New(seed, "rto pilot", uint64(index))
	draw.Proposal, err = s.propose(nil, nil, &stream)
	// A draw that only the plain share could have made may lie at another mode,
	// and would have great leverage on a fit.
	stray := s.adapted.logRatio() < math.Log(2*plainShare)
	if err == nil && learn && !stray && !draw.Failed() && !draw.Reversed {
		err = s.differentiate(&draw)
	}
	draw.spent = s.system.e.Counts
	return draw, unlessUndefined(err)
}

// differentiate completes the draw just made. Along a vector φⱼ of the subspace,
// ∂v_r/∂ηⱼ = ∇Θ⁻¹·eⱼ. Along one beyond it v moves by φⱼ itself, and v_r moves
// so as to undo the change in Θ.
func (s *pilotProposer) differentiate(draw *pilotDraw) error {
	sys, eta := s.system, s.adapted.eta
	r, k := len(s.vr), len(eta)
	q := min(r, k)
	if s.beyond != nil {
		if err := sys.e.applyBatch(s.image, s.beyond); err != nil {
			return err
		}
	}
	misfit := slices.Clone(sys.e.G) // S_obs⁻ᵀ·G
	sys.e.problem.noise.whitenAdjoint(misfit)
	slope := make([]float64, r) // of ½‖H‖² by v_r
	if r > 0 {
		sys.assemble(s.lu.A)
		if !s.lu.Factor() {
			return ErrUndefined
		}
		if err := sys.pullBack(slope, misfit); err != nil {
			return err
		}
		vec.Axpy(slope, 1, s.vr)
	}

	derivative, gradient, column := make([]float64, q*k), make([]float64, k), make([]float64, r)
	for j := range k {
		if j < r {
			clear(column)
			column[j] = 1
		} else {
			image := s.image.RawRowView(j - r)
			gradient[j] = eta[j] + vec.Dot(image, misfit)
			sys.left.apply(column, image)
			for i := range column {
				column[i] *= -sys.shrink[i] * sys.lambda[i]
			}
		}
		s.lu.Solve(column)
		gradient[j] += vec.Dot(column, slope)
		for i := range q {
			derivative[i*k+j] = column[i]
		}
	}
	if !vec.Finite(gradient) {
		return ErrUndefined
	}
	draw.features, draw.plainLogWeight = slices.Clone(s.adapted.features), draw.LogWeight+s.adapted.logRatio()
	draw.unknowns, draw.derivative, draw.gradient = slices.Clone(s.vr[:q]), derivative, gradient
	return nil
}
