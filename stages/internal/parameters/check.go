package parameters

import (
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/input/suggest"
	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/stages/model"
)

// link checks the arguments that name parameters, and replaces those that name
// fixed ones by their values.
func (s *Set) link() error {
	if err := s.linkArgument(&s.OwnScale, "prior.scale"); err != nil {
		return err
	}
	if s.OwnScale.Name == "" && !(s.OwnScale.Value > 0) {
		return model.Invalidf("prior.scale", "it is %v; it must be positive", s.OwnScale.Value)
	}
	for i := range s.Parameters {
		if err := s.linkParameter(&s.Parameters[i]); err != nil {
			return err
		}
	}
	for i := range s.Parameters {
		if err := s.checkAcyclic([]string{s.Parameters[i].Name}); err != nil {
			return err
		}
	}
	for _, p := range s.Parameters {
		if k, _ := kindOf(p.Kind); p.Scale.Name != "" && (!k.bounded || k.name == "loguniform") {
			if err := s.checkPositive(s.find(p.Scale.Name), p.key(p.Scale.Key)); err != nil {
				return err
			}
		}
	}
	if s.OwnScale.Name != "" {
		return s.checkPositive(s.find(s.OwnScale.Name), "prior.scale")
	}
	return nil
}

func (s *Set) linkParameter(p *Parameter) error {
	if p.Kind == fixed {
		return nil
	}
	for _, a := range []*Argument{&p.Location, &p.Scale} {
		if err := s.linkArgument(a, p.key(a.Key)); err != nil {
			return err
		}
	}
	k, _ := kindOf(p.Kind)
	scale, converted := k.scaleFrom(p.Scale.Key, p.Scale.Value)
	switch {
	case p.Scale.Name != "" && converted:
		return model.Invalidf(p.key(p.Scale.Key), "only a number will do here; to let a parameter set the width, name it in scale instead")
	case p.Scale.Name == "" && !k.bounded && !(p.Scale.Value > 0):
		return model.Invalidf(p.key(p.Scale.Key), "it is %v; it must be positive. To fix the parameter, write %s = a number", p.Scale.Value, p.Name)
	}
	p.Scale.Value = scale
	_, err := p.marginal()
	return err
}

func (s *Set) linkArgument(a *Argument, key string) error {
	if a.Name == "" {
		return nil
	}
	parent := s.find(a.Name)
	switch nearest, near := suggest.Nearest(a.Name, s.Names()); {
	case parent == nil && near:
		return model.Invalidf(key, "%q is no parameter; did you mean %q?", a.Name, nearest)
	case parent == nil:
		return model.Invalidf(key, "%q is no parameter; give a number, or the name of one line of [parameters]", a.Name)
	case parent.Count > 0:
		return model.Invalidf(key, "%s has %d values; name a parameter that has one", a.Name, parent.Count)
	}
	s.named = append(s.named, a.Name)
	if parent.Kind == fixed {
		a.Name, a.Value = "", parent.Value
	}
	return nil
}

// checkAcyclic follows the arguments of the last parameter on the path.
func (s *Set) checkAcyclic(path []string) error {
	p := s.find(path[len(path)-1])
	for _, a := range []Argument{p.Location, p.Scale} {
		if a.Name == "" {
			continue
		}
		if i := slices.Index(path, a.Name); i >= 0 {
			cycle := strings.Join(slices.Concat(path[i:], []string{a.Name}), " → ")
			return model.Invalidf(p.key(a.Key), "the priors depend on each other in a cycle (%s); give one of them a number", cycle)
		}
		if err := s.checkAcyclic(slices.Concat(path, []string{a.Name})); err != nil {
			return err
		}
	}
	return nil
}

// Assign settles which parameters the model takes, and refuses any that nothing
// uses. A symbolic model takes those that its formulas name. One with a prior of its
// own takes none. Any other takes all that no prior and no noise level names.
func (s *Set) Assign(settings model.Settings) error {
	symbolic, isSymbolic := settings.(model.Symbolic)
	_, s.Own = settings.(model.Parameterized)
	s.Symbolic = isSymbolic && !s.Own
	var uses, inDerived []string
	if s.Symbolic {
		uses = symbolic.Uses()
	}
	for _, d := range s.Derived {
		inDerived = append(inDerived, variables(d.Expression)...)
	}
	for i := range s.Parameters {
		p := &s.Parameters[i]
		named := slices.Contains(s.named, p.Name)
		switch {
		case (s.Symbolic || s.Own) && p.Input != nil:
			return model.Invalidf(p.key("input"), "this kind of model says for itself which parameters it takes; remove this key")
		case s.Symbolic || s.Own:
			p.Input = new(slices.Contains(uses, p.Name))
		case p.Input == nil:
			p.Input = new(!named)
		}
		if !p.isInput() && !named && !slices.Contains(inDerived, p.Name) {
			return s.unused(p)
		}
	}
	if !s.Own && !slices.ContainsFunc(s.Parameters, func(p Parameter) bool { return p.Kind != fixed }) {
		return model.Invalidf("parameters", `nothing is left to infer; give a parameter a prior, as in a = { kind = "normal", mean = 0, sd = 1 }`)
	}
	return nil
}

func (s *Set) unused(p *Parameter) error {
	const nothing = "nothing uses this parameter; "
	if s.Own {
		return model.Invalidf(p.key(""), nothing+"this model has parameters of its own, so name it in noise.sigma or prior.scale, or remove it")
	}
	return model.Invalidf(p.key(""), nothing+"name it in the model or in another prior, write sigma = %q under [noise] if it is the noise level, or remove it", formula.Quote(p.Name))
}

// SetSigma takes a noise.sigma that is a formula. If that depends on no unknown
// parameter, Sigma stays empty and [Vector.KnownSigma] evaluates it.
func (s *Set) SetSigma(e *formula.Expression) error {
	for _, v := range e.Variables() {
		p := s.find(v.Name)
		if p == nil {
			continue
		}
		s.named = append(s.named, p.Name)
		if p.Kind != fixed {
			s.Sigma = e.String()
		}
	}
	if name, bare := e.Name(); bare && s.Sigma != "" {
		return s.checkPositive(s.find(name), "noise.sigma")
	}
	return nil
}

func (s *Set) checkPositive(p *Parameter, role string) error {
	if lower, _ := s.support(p); lower < 0 {
		return model.Invalidf(p.key(""), "it is %s, so it must be positive; add lower = 0, or give it a kind such as lognormal", role)
	}
	return nil
}
