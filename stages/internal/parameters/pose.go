package parameters

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/rto/matern"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/stages/model"
)

// Fix returns the opened model as one of its free parameters alone.
func (v *Vector) Fix(forward rto.Model) (rto.Model, error) {
	u, places, _ := v.arguments()
	if n, _ := forward.Dims(); n != len(u) {
		var taken []string
		for _, p := range v.Design(false).Parameters {
			taken = append(taken, p.Name)
		}
		return nil, fmt.Errorf("the model has %d parameters but [parameters] gives it %d (%s). It takes those that no prior and no noise level names; "+
			"add or remove lines, give a vector a count, or say input = true or false", n, len(u), strings.Join(taken, ", "))
	}
	if len(places) == len(u) {
		return forward, nil
	}
	return fix(forward, u, places), nil
}

// Pose returns the problem of a model from [Vector.Fix]. It takes the model's own
// prior or nil, the factor of each field, and the known part of the noise.
func (v *Vector) Pose(forward rto.Model, own rto.Prior, factors []*matern.Factor, noise hierarchy.Noise) (*hierarchy.Problem, error) {
	blocks, err := v.blocks(own, func(field int, mean, sd float64) (rto.Prior, error) { return factors[field].Prior(mean, sd) })
	if err != nil {
		return nil, err
	}
	if noise.Level, err = v.Level(); err != nil {
		return nil, err
	}
	_, _, entries := v.arguments()
	return hierarchy.New(blocks, hierarchy.Function{Model: forward, Inputs: entries}, noise, v.data.Y)
}

// Level returns noise.sigma as a function of θ. It has no model if the noise is known.
func (v *Vector) Level() (level hierarchy.Function, err error) {
	if v.Sigma == "" {
		return level, nil
	}
	e, err := formula.Parse(v.Sigma)
	if err != nil {
		return level, err
	}
	if name, bare := e.Name(); bare && v.runOf(name).labels() == nil {
		return hierarchy.Parameter(v.runOf(name).first), nil
	}
	b, entries, err := v.binding(e, nil)
	if err != nil {
		return level, err
	}
	level.Inputs = entries
	level.Model, err = b.Bind(e)
	return level, err
}

func (v *Vector) blocks(own rto.Prior, field func(index int, mean, sd float64) (rto.Prior, error)) (blocks []hierarchy.Block, err error) {
	if own != nil {
		scales, err := v.links(run{size: 1}, v.OwnScale, "prior.scale")
		if err != nil {
			return nil, err
		}
		if v.OwnScale.Name == "" && v.OwnScale.Value != 1 {
			own = scaledPrior{own, v.OwnScale.Value}
		}
		blocks = append(blocks, hierarchy.Block{Gaussian: own, Scale: scales[0]})
	}
	fields := 0
	for i, p := range v.Parameters {
		r, block := v.runs[i], hierarchy.Block{}
		if p.Kind == fixed {
			continue
		}
		if block.Marginal, err = p.marginal(); err != nil {
			return nil, err
		}
		if p.Field != nil {
			mean, sd := block.Marginal.Arguments()
			if block.Gaussian, err = field(fields, mean, sd); err != nil {
				return nil, err
			}
			fields, r.size = fields+1, 1
		}
		locations, err := v.links(r, p.Location, p.key(p.Location.Key))
		if err != nil {
			return nil, err
		}
		scales, err := v.links(r, p.Scale, p.key(p.Scale.Key))
		if err != nil {
			return nil, err
		}
		for j := range r.size {
			block.Location, block.Scale = locations[j], scales[j]
			blocks = append(blocks, block)
		}
	}
	return blocks, nil
}

// links returns the parent of each entry of a run. If both have labels, it is the
// one of the rows that the entry belongs to, as a class is the parent of its pupils.
func (v *Vector) links(child run, a Argument, key string) ([]hierarchy.Link, error) {
	links := make([]hierarchy.Link, child.size)
	if a.Name == "" {
		return links, nil
	}
	parent := v.runOf(a.Name)
	if parent.by == nil {
		return slices.Repeat([]hierarchy.Link{hierarchy.To(parent.first)}, child.size), nil
	}
	if child.by == nil {
		return nil, model.Invalidf(key, "%s has a value for each label of %q, but only one is wanted here; remove its key by, or give this parameter one", a.Name, parent.by.Name)
	}
	for row, label := range child.by.Values {
		link, j := hierarchy.To(parent.first+int(parent.by.Values[row])), int(label)
		if links[j] != (hierarchy.Link{}) && links[j] != link {
			return nil, model.Invalidf(key, "the rows in which %s is %q have several labels in %q, so they have no single %s; give each its own label",
				child.by.Name, child.by.Labels[j], parent.by.Name, a.Name)
		}
		links[j] = link
	}
	return links, nil
}

// Check checks the parameters' names against the columns, the links between labels,
// and the starts.
func (v *Vector) Check() error {
	for _, p := range v.Parameters {
		if p.By == p.Name {
			return model.Invalidf(p.key("by"), "the parameter and its column have one name; rename the parameter")
		}
	}
	// Fields and the model's own prior allow any start, so one value stands for each.
	small := &Vector{Set: v.Set, size: min(1, v.own)}
	for i, r := range v.runs {
		if v.Parameters[i].Field != nil {
			r.size = 1
		}
		r.first = small.size
		small.runs, small.size = append(small.runs, r), small.size+r.size
	}
	var own rto.Prior
	if v.own > 0 {
		own = prior.Standard(1)
	}
	blocks, err := small.blocks(own, func(int, float64, float64) (rto.Prior, error) { return prior.Standard(1), nil })
	if err != nil {
		return err
	}
	p, err := hierarchy.New(blocks, hierarchy.Parameter(0), hierarchy.Noise{}, []float64{0})
	if err != nil {
		return &model.Invalid{Key: "parameters", Err: err}
	}
	_, err = p.FromUser(small.Start())
	if outside, ok := errors.AsType[*hierarchy.SupportError](err); ok {
		name, _, _ := strings.Cut(small.Name(outside.Parameter), "[")
		return model.Invalidf(v.find(name).key("start"), "%v is outside the prior; give a start strictly between %v and %v", outside.Value, outside.Lower, outside.Upper)
	}
	return err
}

// scaledPrior has a square root that is a multiple of another's.
type scaledPrior struct {
	rto.Prior
	factor float64
}

func (p scaledPrior) Color(dst, v []float64) {
	p.Prior.Color(dst, v)
	floats.Scale(p.factor, dst)
}

func (p scaledPrior) ColorAdjoint(dst, z []float64) {
	p.Prior.ColorAdjoint(dst, z)
	floats.Scale(p.factor, dst)
}

func (p scaledPrior) Whiten(dst, z []float64) {
	p.Prior.Whiten(dst, z)
	floats.Scale(1/p.factor, dst)
}
