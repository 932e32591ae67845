package parameters

import (
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// A Report turns θ into the components that results are given in: the model's
// quantity if it reports one, the parameters that are not in that, and the derived
// quantities. It serves one goroutine.
type Report struct {
	*Vector
	quantity *model.Quantity // nil if the parameters are reported as they are
	u        []float64
	places   []int
	inputs   []int

	// values holds θ, the quantity and the derived quantities, which the runs name.
	values  []float64
	named   []run
	shown   []run
	derived []derivation
}

type derivation struct {
	run
	model  *formula.Model
	inputs []int
	input  []float64
}

// NewReport takes the quantity of the model's parameters u, or nil to report θ.
func (v *Vector) NewReport(quantity *model.Quantity) (*Report, error) {
	r, size := &Report{Vector: v, quantity: quantity, named: slices.Clone(v.runs)}, v.size
	r.u, r.places, r.inputs = v.arguments()
	if quantity != nil {
		r.shown = []run{{name: quantity.Name, first: size, size: len(r.u), indexed: true}}
		if quantity.Names != nil && len(quantity.Names) != len(r.u) {
			return nil, fmt.Errorf("the model has %d parameters but its Quantity has %d names", len(r.u), len(quantity.Names))
		}
		for j, name := range quantity.Names {
			r.named = append(r.named, run{name: name, first: size + j, size: 1})
		}
		r.named, size = append(r.named, r.shown[0]), size+len(r.u)
	}
	for i, p := range v.Parameters {
		if p.Kind == fixed || quantity != nil && p.isInput() {
			continue
		}
		if quantity != nil && slices.Contains(quantity.Names, p.Name) {
			return nil, model.Invalidf(p.key(""), "the model reports a quantity of this name; rename the parameter")
		}
		r.shown = append(r.shown, v.runs[i])
	}
	for _, d := range v.Derived {
		derived, err := r.derive(d, size)
		if err != nil {
			return nil, &model.Invalid{Key: "derived." + d.Name, Err: err}
		}
		r.derived, r.named, r.shown = append(r.derived, derived), append(r.named, derived.run), append(r.shown, derived.run)
		size += derived.size
	}
	r.values = make([]float64, size)
	return r, nil
}

// derive binds a derived quantity, whose values begin at first. If it names
// parameters with labels but gives no label, it has a value for each.
func (r *Report) derive(d Derived, first int) (derivation, error) {
	derived := derivation{run: run{name: d.Name, first: first, size: 1}}
	e, err := formula.Parse(d.Expression)
	if err != nil {
		return derived, err
	}
	if slices.ContainsFunc(r.named, func(other run) bool { return other.name == d.Name }) {
		return derived, fmt.Errorf("the model reports a quantity of this name; choose another")
	}
	b, names := formula.Binding{Rows: 1}, variables(d.Expression)
	for _, c := range r.Constants() {
		b.Constants = append(b.Constants, formula.Constant(c))
	}
	var groups []*model.Column
	for _, source := range r.named {
		// Scalars that are not named cost little, and let a message suggest them.
		labelled, isBound := source.by != nil || source.indexed, func(p formula.Parameter) bool { return p.Name == source.name }
		if source.size == 0 || labelled && !slices.Contains(names, source.name) || slices.ContainsFunc(b.Parameters, isBound) {
			continue
		}
		parameter := formula.Parameter{Name: source.name}
		if labelled {
			parameter.By, groups = &formula.TextColumn{Name: source.name, Labels: source.labels(), Index: []int{0}}, append(groups, source.by)
		}
		b.Parameters, derived.inputs = append(b.Parameters, parameter), append(derived.inputs, source.entries()...)
	}
	derived.input = make([]float64, len(derived.inputs))
	derived.model, err = b.BindScalar(e)
	if groups = slices.Compact(groups); err == nil || len(groups) != 1 || groups[0] == nil {
		return derived, err
	}
	derived.by, derived.size, b.Rows = groups[0], len(groups[0].Labels), len(groups[0].Labels)
	for _, p := range b.Parameters {
		if p.By != nil {
			p.By.Index = run{size: b.Rows}.entries()
		}
	}
	derived.model, err = b.Bind(e)
	return derived, err
}

// Size returns the number of components.
func (r *Report) Size() (size int) {
	for _, shown := range r.shown {
		size += shown.size
	}
	return size
}

// Store stores the components at theta in dst.
func (r *Report) Store(dst, theta []float64) {
	copy(r.values, theta)
	if r.quantity != nil {
		for i, place := range r.places {
			r.u[place] = theta[r.inputs[i]]
		}
		r.quantity.Of(r.values[r.size:][:len(r.u)], r.u)
	}
	for _, d := range r.derived {
		for i, j := range d.inputs {
			d.input[i] = r.values[j]
		}
		_ = d.model.Evaluate(r.values[d.first:][:d.size], d.input) // which fails only on a wrong length
	}
	for _, shown := range r.shown {
		dst = dst[copy(dst, r.values[shown.first:][:shown.size]):]
	}
}

// Layout names the components, and places the fields, whose grids are given in order.
func (r *Report) Layout(grids []model.Field) (l stored.Layout) {
	firsts := map[string]int{}
	for _, shown := range r.shown {
		bounds := [2]float64{math.Inf(-1), math.Inf(1)}
		if p := r.find(shown.name); p != nil && shown.first < r.size {
			bounds[0], bounds[1] = r.support(p)
			firsts[p.Name] = len(l.Names)
		}
		l.Names, l.Bounds = append(l.Names, shown.names()...), append(l.Bounds, slices.Repeat([][2]float64{bounds}, shown.size)...)
	}
	if r.quantity != nil {
		copy(l.Names, r.quantity.Names)
	}
	for i, p := range r.Parameters {
		if p.Field == nil {
			continue
		}
		span := stored.Span{Symbol: p.Name, First: firsts[p.Name]}
		if _, shown := firsts[p.Name]; !shown {
			span = stored.Span{Symbol: r.quantity.Symbol, First: r.places[slices.Index(r.inputs, r.runs[i].first)], Log: r.quantity.Log}
		}
		l.Fields, grids = append(l.Fields, stored.Placed{Span: span, Grid: grids[0].With(p.Name, nil)}), grids[1:]
	}
	return l
}
