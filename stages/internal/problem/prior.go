package problem

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/stages/internal/parameters"
	"github.com/rtolab/rtolab/stages/model"
)

// Prior is the [prior] table. Each list has one value, or one for each
// parameter.
type Prior struct {
	Kind  []string  `toml:"kind" json:"kind" oneof:"normal lognormal uniform laplace"`
	Names []string  `toml:"names" json:"names"`
	Mean  []float64 `toml:"mean" json:"mean"`
	SD    []float64 `toml:"sd" json:"sd"`
	Scale []float64 `toml:"scale" json:"scale"`
	Lower []float64 `toml:"lower" json:"lower"`
	Upper []float64 `toml:"upper" json:"upper"`

	Covariance Matrix `toml:"-" json:"covariance"`
}

// A Matrix is a square matrix that a user supplied, or empty.
type Matrix struct {
	Digest string    `json:"digest" key:"input"`
	Values []float64 `json:"values" key:"-"`
}

// Size returns the number of rows.
func (m Matrix) Size() int { return int(math.Round(math.Sqrt(float64(len(m.Values))))) }

// Symmetric returns the matrix, which must not be empty.
func (m Matrix) Symmetric() *mat.SymDense { return mat.NewSymDense(m.Size(), m.Values) }

type listLength struct {
	key    string
	length int
}

func (p *Prior) lengths() []listLength {
	return []listLength{
		{"kind", len(p.Kind)}, {"mean", len(p.Mean)}, {"sd", len(p.SD)},
		{"scale", len(p.Scale)}, {"lower", len(p.Lower)}, {"upper", len(p.Upper)},
	}
}

// Size returns the number of parameters, or 0 if only the model can tell.
func (p *Prior) Size() int {
	if size := len(p.Names); size > 0 {
		return size
	}
	size := p.Covariance.Size()
	for _, list := range p.lengths() {
		if size == 0 && list.length > 1 {
			size = list.length
		}
	}
	return size
}

// A Change is a prior as a Gaussian in u and a change of variables θ = T(u).
type Change struct {
	Gaussian  rto.Prior
	Transform prior.Transform // nil if θ = u
}

// Open returns the prior of n parameters. Its errors are [model.Invalid].
func (p *Prior) Open(n int) (Change, error) {
	for _, list := range p.lengths() {
		if list.length > 1 && list.length != n {
			return Change{}, model.Invalidf(list.key, "%d values for %d parameters; give one value, or one for each parameter", list.length, n)
		}
	}
	normal := !slices.ContainsFunc(p.Kind, func(kind string) bool { return kind != "normal" })
	if p.Covariance.Size() > 0 {
		return p.correlated(n, normal)
	}
	transform := make(prior.Transform, n)
	for j := range transform {
		var err error
		if transform[j], err = p.marginal(j); err != nil {
			return Change{}, err
		}
	}
	if !normal {
		return Change{prior.Standard(n), transform}, nil
	}
	gaussian, err := prior.Independent(broadcast(p.Mean, n), broadcast(p.SD, n))
	return Change{Gaussian: gaussian}, err
}

func (p *Prior) correlated(n int, normal bool) (Change, error) {
	switch size := p.Covariance.Size(); {
	case !normal:
		return Change{}, model.Invalidf("covariance", "only a normal prior has a covariance; remove it, or set kind = \"normal\"")
	case len(p.SD) > 0:
		return Change{}, model.Invalidf("sd", "the covariance already gives the standard deviations; remove one of the two")
	case size != n:
		return Change{}, model.Invalidf("covariance", "the matrix is %d×%d but there are %d parameters", size, size, n)
	}
	gaussian, err := prior.Correlated(broadcast(p.Mean, n), p.Covariance.Symmetric())
	if err != nil {
		return Change{}, &model.Invalid{Key: "covariance", Err: err}
	}
	return Change{Gaussian: gaussian}, nil
}

func (p *Prior) marginal(j int) (marginal prior.Marginal, err error) {
	kind, key := at(p.Kind, j), "sd"
	switch {
	case kind == "uniform" && (len(p.Lower) == 0 || len(p.Upper) == 0):
		return marginal, model.Invalidf("kind", "a uniform prior needs lower and upper")
	case kind == "uniform":
		key = "upper"
		marginal, err = prior.Uniform(at(p.Lower, j), at(p.Upper, j))
	case kind == "laplace" && len(p.Scale) > 0:
		key = "scale"
		marginal, err = prior.Laplace(at(p.Mean, j), at(p.Scale, j))
	case len(p.SD) == 0:
		return marginal, model.Invalidf("sd", "missing; give the prior's standard deviation, as in sd = 1")
	case kind == "laplace":
		marginal, err = prior.Laplace(at(p.Mean, j), at(p.SD, j)/math.Sqrt2)
	case kind == "lognormal" && math.Abs(at(p.Mean, j))+3*at(p.SD, j) > 150:
		return marginal, model.Invalidf("mean", "%s would range beyond exp(±150); a lognormal prior takes the mean and sd of the logarithm", p.name(j))
	case kind == "lognormal":
		marginal, err = prior.Lognormal(at(p.Mean, j), at(p.SD, j))
	default:
		marginal, err = prior.Normal(at(p.Mean, j), at(p.SD, j))
	}
	if err != nil {
		return marginal, model.Invalidf(key, "%s: %w", p.name(j), err)
	}
	return marginal, nil
}

// Parameter returns the prior of parameter j as a line of [parameters], without a name.
func (p *Prior) Parameter(j int) parameters.Parameter {
	marginal, _ := p.marginal(j)
	location, scale := marginal.Arguments()
	return parameters.Parameter{Kind: at(p.Kind, j), Location: parameters.Argument{Value: location}, Scale: parameters.Argument{Value: scale}}
}

func (p *Prior) name(j int) string {
	if j < len(p.Names) {
		return p.Names[j]
	}
	return fmt.Sprint("parameter ", j+1)
}

// at returns the value for parameter j: the only one, or zero if there is none.
func at[T any](list []T, j int) (value T) {
	if len(list) > 0 {
		value = list[min(j, len(list)-1)]
	}
	return value
}

// broadcast returns a list with one value for each of n parameters.
func broadcast(list []float64, n int) []float64 {
	all := make([]float64, n)
	for j := range all {
		all[j] = at(list, j)
	}
	return all
}

// Start maps the user's starting values to u. Its errors are [model.Invalid].
func (c Change) Start(theta []float64) ([]float64, error) {
	n := len(c.Gaussian.Mean())
	switch {
	case len(theta) == 0:
		return nil, nil
	case len(theta) != 1 && len(theta) != n:
		return nil, model.Invalidf("start", "%d values for %d parameters; give one value, or one for each parameter", len(theta), n)
	case c.Transform == nil:
		return broadcast(theta, n), nil
	}
	u, err := c.Transform.FromUser(broadcast(theta, n))
	if err != nil {
		return nil, &model.Invalid{Key: "start", Err: err}
	}
	return u, nil
}
