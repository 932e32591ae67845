// Package samplertest holds posteriors whose moments are known by independent
// means, and the checks that every sampler's tests run against them.
package samplertest

import (
	_ "embed" // the elliptic reference values
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/solvers/elliptic"
)

// A Case is a problem with the truth about its posterior.
type Case struct {
	Problem *rto.Problem
	Mode    *rto.Mode
	// Report, if not nil, turns u into the quantity that Mean and SD describe.
	Report   func(dst, u []float64)
	Mean, SD []float64
	// Draws is the effective number of draws behind Mean and SD, or +Inf.
	Draws float64
	// LogEvidence is log ∫ N(v; 0, I)·exp(−½‖G‖²) dv, or NaN if it is unknown.
	// It is also the log of the mean weight of every sampler here.
	LogEvidence float64
}

// Must returns a function that gives value, or ends the test if err is set.
func Must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// NewCase finds the mode of a problem with one noise level. Its truth is left
// to the caller.
func NewCase(t testing.TB, model rto.Model, pr rto.Prior, sigma float64, data []float64) *Case {
	t.Helper()
	noise := Must(rto.IndependentNoise(slices.Repeat([]float64{sigma}, len(data))))(t)
	p := Must(rto.NewProblem(model, pr, noise, data))(t)
	mode := Must(rto.FindMode(t.Context(), p, rto.ModeOptions{}))(t)
	return &Case{Problem: p, Mode: mode, Draws: math.Inf(1), LogEvidence: math.NaN()}
}

// Linear returns a random linear problem with a prior that is neither centred
// nor of unit scale. Its truth is the Kalman update.
func Linear(t testing.TB, n, m int) *Case {
	t.Helper()
	const sigma = 0.8
	source := rand.New(rand.NewPCG(uint64(n), uint64(m)))
	uniforms := func(count int, low, high float64) []float64 {
		x := make([]float64, count)
		for i := range x {
			x[i] = low + (high-low)*source.Float64()
		}
		return x
	}
	entries, mean, sd, data := uniforms(m*n, -1, 1), uniforms(n, 1, 2), uniforms(n, 0.5, 2), uniforms(m, -1, 1)
	a := mat.NewDense(m, n, entries)
	c := NewCase(t, linear(a), Must(prior.Independent(mean, sd))(t), sigma, data)

	// With Γ the prior's covariance, the data's is K = A·Γ·Aᵀ + σ²·I.
	var aGamma, k, gain mat.Dense
	aGamma.Apply(func(_, j int, x float64) float64 { return x * sd[j] * sd[j] }, a)
	k.Mul(&aGamma, a.T())
	surprise := mat.NewVecDense(m, nil)
	for i := range m {
		k.Set(i, i, k.At(i, i)+sigma*sigma)
		surprise.SetVec(i, data[i]-mat.Dot(a.RowView(i), mat.NewVecDense(n, mean)))
	}
	var inverse mat.Dense
	if err := inverse.Inverse(&k); err != nil {
		t.Fatal(err)
	}
	gain.Mul(&inverse, &aGamma)
	for j := range n {
		c.Mean = append(c.Mean, mean[j]+mat.Dot(gain.ColView(j), surprise))
		c.SD = append(c.SD, math.Sqrt(sd[j]*sd[j]-mat.Dot(gain.ColView(j), aGamma.ColView(j))))
	}
	c.LogEvidence = float64(m)*math.Log(sigma) - math.Log(mat.Det(&k))/2 - mat.Inner(surprise, &inverse, surprise)/2
	return c
}

// Bent returns a problem with n = 2 and m = 3 whose slopes change severalfold
// across the posterior, so that the determinant in a weight matters. Its truth
// comes from quadrature.
func Bent(t testing.TB) *Case {
	t.Helper()
	return integrated(t, bent(), 0.25, []float64{0.9, 1.2, 0.1})
}

// Walled returns a problem with n = 2 whose model is undefined for u₁ < 0,
// which cuts off a good part of a Gaussian posterior. Its truth comes from
// quadrature.
func Walled(t testing.TB) *Case {
	t.Helper()
	model := linear(mat.NewDense(1, 2, []float64{1, 0.5}))
	inside := model.Value
	model.Value = func(y, u []float64) error {
		if u[0] < 0 {
			return rto.ErrUndefined
		}
		return inside(y, u)
	}
	return integrated(t, model, 0.7, []float64{0.8})
}

// integrated applies the midpoint rule on [−7, 7]², under a standard prior.
func integrated(t testing.TB, model *Model, sigma float64, data []float64) *Case {
	t.Helper()
	const cells, h = 700, 0.02
	c := NewCase(t, model, prior.Standard(2), sigma, data)
	var mass float64
	var first, second [2]float64
	u, y := make([]float64, 2), make([]float64, len(data))
	for cell := range cells * cells {
		u[0], u[1] = h*(float64(cell/cells-cells/2)+0.5), h*(float64(cell%cells-cells/2)+0.5)
		if model.Value(y, u) != nil {
			continue
		}
		squares := u[0]*u[0] + u[1]*u[1]
		for i := range y {
			squares += (y[i] - data[i]) * (y[i] - data[i]) / (sigma * sigma)
		}
		density := math.Exp(-squares / 2)
		mass += density
		for j, x := range u {
			first[j] += density * x
			second[j] += density * x * x
		}
	}
	for j := range u {
		c.Mean = append(c.Mean, first[j]/mass)
		c.SD = append(c.SD, math.Sqrt(second[j]/mass-c.Mean[j]*c.Mean[j]))
	}
	c.LogEvidence = math.Log(mass * h * h / (2 * math.Pi))
	return c
}

var (
	//go:embed testdata/elliptic_data.csv
	ellipticData string
	//go:embed testdata/elliptic_posterior.csv
	ellipticPosterior string
)

// Elliptic returns the elliptic problem at n = 41 and σ = 0.01. Its truth, for
// κ, comes from 200,000 weighted draws of an independent implementation.
func Elliptic(t testing.TB) *Case {
	t.Helper()
	model := Must(elliptic.New(41, column(t, ellipticData, "x")))(t)
	c := NewCase(t, model, Must(elliptic.NewPrior(41))(t), 1e-2, column(t, ellipticData, "y"))
	c.Report, c.Draws = elliptic.Conductivity, 200000
	c.Mean, c.SD = column(t, ellipticPosterior, "mean"), column(t, ellipticPosterior, "sd")
	return c
}

// EllipticAt returns the elliptic problem at any size and noise level, with
// noise-free data from the same mesh. It has no truth.
func EllipticAt(t testing.TB, nodes int, sigma float64) *Case {
	t.Helper()
	model := Must(elliptic.New(nodes, elliptic.PaperSensors()))(t)
	kappa := make([]float64, nodes)
	for i, x := range model.Nodes() {
		kappa[i] = elliptic.TrueConductivity(x)
	}
	return NewCase(t, model, Must(elliptic.NewPrior(nodes))(t), sigma, model.Observe(kappa))
}

func column(t testing.TB, table, name string) (values []float64) {
	t.Helper()
	rows := Must(csv.NewReader(strings.NewReader(table)).ReadAll())(t)
	j := slices.Index(rows[0], name)
	for _, row := range rows[1:] {
		values = append(values, Must(strconv.ParseFloat(row[j], 64))(t))
	}
	return values
}

// ReadColumns returns the columns of a CSV file of numbers under a header.
func ReadColumns(t testing.TB, path string) (columns [][]float64) {
	t.Helper()
	table := string(Must(os.ReadFile(path))(t))
	header, _, _ := strings.Cut(table, "\n")
	for name := range strings.SplitSeq(strings.TrimSpace(header), ",") {
		columns = append(columns, column(t, table, name))
	}
	return columns
}
