package rto_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
)

// For a linear model RTO's map is affine, so its images of zero and of the unit
// vectors give the proposal's mean and covariance with no sampling error. They
// must be the Kalman update's.
func TestLinearProposalIsThePosterior(t *testing.T) {
	for _, size := range [][2]int{{7, 3}, {3, 7}, {4, 4}, {1, 1}} {
		for _, exact := range []bool{true, false} {
			n, m := size[0], size[1]
			t.Run(fmt.Sprintf("n=%d,m=%d,derivatives=%v", n, m, exact), func(t *testing.T) {
				r := rand.New(rand.NewPCG(uint64(n), uint64(m)))
				a, mean, y := mat.NewDense(m, n, normals(r, m*n)), normals(r, n), normals(r, m)
				priorCovariance, noiseCovariance := covariance(r, n), covariance(r, m)
				wantMean, wantCovariance := kalman(t, a, mean, y, priorCovariance, noiseCovariance)

				var model rto.Model = linearModel(a)
				tolerance := 1e-9
				if !exact {
					model, tolerance = valuesOnly{model}, 1e-5
				}
				p := samplertest.Must(rto.NewProblem(model,
					samplertest.Must(prior.Correlated(mean, priorCovariance))(t),
					samplertest.Must(rto.CorrelatedNoise(noiseCovariance))(t), y))(t)
				mode := samplertest.Must(rto.FindMode(t.Context(), p, rto.ModeOptions{}))(t)
				near(t, "MAP point", mode.U, wantMean, tolerance)

				s := newProposer(t, &samplertest.Case{Problem: p, Mode: mode}, rto.ProposerOptions{})
				centre, root := make([]float64, n), mat.NewDense(n, n, nil)
				samplertest.Must(s.Transport(centre, nil, make([]float64, n)))(t)
				near(t, "mean", centre, wantMean, tolerance)
				for j := range n {
					xi, column := make([]float64, n), root.RawRowView(j)
					xi[j] = 1
					proposal := samplertest.Must(s.Transport(column, nil, xi))(t)
					near(t, "log weight", []float64{proposal.LogWeight}, []float64{s.ReferenceLogWeight()}, tolerance)
					for i := range column {
						column[i] -= centre[i]
					}
				}
				var got mat.Dense
				got.Mul(root.T(), root)
				near(t, "covariance", got.RawMatrix().Data, wantCovariance.RawMatrix().Data, tolerance)
			})
		}
	}
}

func kalman(t *testing.T, a *mat.Dense, mean, y []float64, priorCovariance, noiseCovariance mat.Matrix) ([]float64, *mat.Dense) {
	var innovation, gain, covariance mat.Dense
	innovation.Product(a, priorCovariance, a.T())
	innovation.Add(&innovation, noiseCovariance)
	if err := innovation.Inverse(&innovation); err != nil {
		t.Fatal(err)
	}
	gain.Product(priorCovariance, a.T(), &innovation)
	covariance.Product(&gain, a, priorCovariance)
	covariance.Sub(priorCovariance, &covariance)
	var miss, updated mat.VecDense
	miss.MulVec(a, mat.NewVecDense(len(mean), mean))
	miss.SubVec(mat.NewVecDense(len(y), y), &miss)
	updated.MulVec(&gain, &miss)
	updated.AddVec(&updated, mat.NewVecDense(len(mean), mean))
	return updated.RawVector().Data, &covariance
}

func TestRankZeroProposesFromThePrior(t *testing.T) {
	c := samplertest.Bent(t)
	none := samplertest.Must(rto.NewSubspace(c.Problem, c.Mode))(t).Truncate(1e300)
	s := samplertest.Must(rto.NewProposer(c.Problem, c.Mode, none, rto.ProposerOptions{Broyden: true}))(t)
	xi, u, e := []float64{0.3, -1.1}, make([]float64, 2), c.Problem.NewEvaluator()
	proposal := samplertest.Must(s.Transport(u, nil, xi))(t)
	if err := e.Evaluate(xi); err != nil {
		t.Fatal(err)
	}
	near(t, "proposal", u, e.U, 0)
	misfit := mat.NewVecDense(len(e.G), e.G)
	near(t, "log weight", []float64{proposal.LogWeight}, []float64{-mat.Dot(misfit, misfit) / 2}, 1e-12)
}
