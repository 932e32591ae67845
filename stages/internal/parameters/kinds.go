package parameters

import (
	"math"
	"slices"

	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/stages/model"
)

// A kind is a family of priors, with the keys that give its arguments. Of several
// keys for one argument, a parameter has one.
type kind struct {
	name            string
	location, scale []string
	shape           string
	bounded         bool // its two arguments are its bounds
	example         string
	marginal        func(shape, location, scale float64) (prior.Marginal, error)
}

func shapeless(f func(location, scale float64) (prior.Marginal, error)) func(_, _, _ float64) (prior.Marginal, error) {
	return func(_, location, scale float64) (prior.Marginal, error) { return f(location, scale) }
}

func gamma(shape, _, scale float64) (prior.Marginal, error)   { return prior.Gamma(shape, scale) }
func exponential(_, _, scale float64) (prior.Marginal, error) { return prior.Exponential(scale) }

const fieldKind = "matern"

var kinds = []kind{
	{"normal", []string{"mean"}, []string{"sd"}, "", false, "mean = 0, sd = 1", shapeless(prior.Normal)},
	{"lognormal", []string{"mean"}, []string{"sd"}, "", false, "mean = 0, sd = 1", shapeless(prior.Lognormal)},
	{"uniform", []string{"lower"}, []string{"upper"}, "", true, "lower = 0, upper = 1", shapeless(prior.Uniform)},
	{"loguniform", []string{"lower"}, []string{"upper"}, "", true, "lower = 0.01, upper = 100", shapeless(prior.LogUniform)},
	{"exponential", nil, []string{"scale", "rate", "mean"}, "", false, "scale = 1", exponential},
	{"gamma", nil, []string{"scale", "rate"}, "shape", false, "shape = 2, scale = 1", gamma},
	{"laplace", []string{"location", "mean"}, []string{"scale", "sd"}, "", false, "location = 0, scale = 1", shapeless(prior.Laplace)},
	{"cauchy", []string{"location", "mean"}, []string{"scale"}, "", false, "location = 0, scale = 1", shapeless(prior.Cauchy)},
	{"student_t", []string{"location", "mean"}, []string{"scale"}, "df", false, "df = 4, location = 0, scale = 1", prior.StudentT},
	{fieldKind, []string{"mean"}, []string{"sd"}, "", false, `points = "nodes.csv", length = 0.3, sd = 1`, shapeless(prior.Normal)},
}

func kindOf(name string) (kind, bool) {
	i := slices.IndexFunc(kinds, func(k kind) bool { return k.name == name })
	if i < 0 {
		return kind{}, false
	}
	return kinds[i], true
}

// keys returns all that a parameter of this kind can have.
func (k kind) keys() []string {
	keys := slices.Concat([]string{"kind"}, k.location, k.scale)
	switch {
	case k.name == fieldKind:
		return append(keys, "points", "grid", "size", "length", "smoothness", "start", "input")
	case k.shape != "":
		keys = append(keys, k.shape, "lower", "upper")
	case !k.bounded:
		keys = append(keys, "lower", "upper")
	}
	return append(keys, "start", "by", "count", "input")
}

// scaleFrom returns the scale, given the value of the key that stands for it, and
// whether the two differ.
func (k kind) scaleFrom(key string, value float64) (scale float64, converted bool) {
	switch {
	case key == "rate":
		return 1 / value, true
	case key == "sd" && k.name == "laplace":
		return value / math.Sqrt2, true
	}
	return value, false
}

// marginal returns the prior, with a valid stand-in for each argument that names a
// parameter.
func (p *Parameter) marginal() (prior.Marginal, error) {
	const widest = 150 // the square of exp(±150), and sums of such, are still finite
	k, _ := kindOf(p.Kind)
	location, scale := p.Location.Value, p.Scale.Value
	switch locationNamed, scaleNamed := p.Location.Name != "", p.Scale.Name != ""; {
	case k.bounded && locationNamed && scaleNamed:
		location, scale = 1, 2
	case k.bounded && locationNamed:
		location = min(scale/2, 2*scale)
		if scale == 0 {
			location = -1
		}
	case k.bounded && scaleNamed:
		scale = location + max(1, math.Abs(location))
	case scaleNamed:
		scale = 1
	}
	if k.name == "lognormal" && math.Abs(location)+3*scale > widest {
		return prior.Marginal{}, model.Invalidf(p.key(""), "it would range beyond exp(±%d); a lognormal prior takes the mean and sd of the logarithm", widest)
	}
	marginal, err := k.marginal(p.Shape, location, scale)
	if err == nil && (p.Lower != nil || p.Upper != nil) {
		marginal, err = marginal.Truncate(valueOr(p.Lower, math.Inf(-1)), valueOr(p.Upper, math.Inf(1)))
	}
	if err != nil {
		return marginal, &model.Invalid{Key: p.key(""), Err: err}
	}
	return marginal, nil
}

func valueOr(x *float64, otherwise float64) float64 {
	if x == nil {
		return otherwise
	}
	return *x
}

// support returns the ends of all that the parameter can be.
func (s *Set) support(p *Parameter) (lower, upper float64) {
	marginal, _ := p.marginal()
	lower, upper = marginal.Support()
	if k, _ := kindOf(p.Kind); k.bounded && p.Location.Name != "" {
		lower, _ = s.support(s.find(p.Location.Name))
	}
	if k, _ := kindOf(p.Kind); k.bounded && p.Scale.Name != "" {
		_, upper = s.support(s.find(p.Scale.Name))
	}
	return lower, upper
}
