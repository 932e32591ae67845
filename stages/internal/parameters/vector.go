package parameters

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/stages/internal/models/formulamodel"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// A Vector is a Set laid out as θ: the model's own parameters if it has any, and
// then those of the Set that are not fixed.
type Vector struct {
	*Set
	data stored.Data
	own  int
	runs []run // one for each parameter of the Set; a fixed one is empty
	size int
}

// A run is the entries of a vector that share a name.
type run struct {
	name        string
	first, size int
	by          *model.Column // nil unless it has one entry for each label
	indexed     bool          // its entries are numbered
}

// On lays the set over the data, which must hold the columns of [Set.Groups]. The
// model has the given number of parameters of its own.
func (s *Set) On(data stored.Data, own int) (*Vector, error) {
	v := &Vector{Set: s, data: data, own: own, size: own}
	for _, p := range s.Parameters {
		r := run{name: p.Name, first: v.size, size: max(1, p.Count), indexed: p.Count > 0}
		if p.Kind == fixed {
			r.size = 0
		} else if p.By != "" {
			i := slices.IndexFunc(data.Inputs, func(c model.Column) bool { return c.Name == p.By && c.Labels != nil })
			if i < 0 {
				return nil, model.Invalidf(p.key("by"), "the data have no column %q of labels; give data.file with one, or remove this key", p.By)
			}
			r.by, r.size = &data.Inputs[i], len(data.Inputs[i].Labels)
		}
		v.runs, v.size = append(v.runs, r), v.size+r.size
	}
	return v, nil
}

// Size returns the length of θ.
func (v *Vector) Size() int { return v.size }

func (v *Vector) runOf(name string) run {
	return v.runs[slices.IndexFunc(v.runs, func(r run) bool { return r.name == name })]
}

func (r run) entries() []int {
	entries := make([]int, r.size)
	for i := range entries {
		entries[i] = r.first + i
	}
	return entries
}

// labels returns what tells the run's entries apart, or nil if it is a scalar.
func (r run) labels() (labels []string) {
	if r.by != nil {
		return r.by.Labels
	}
	for i := 0; r.indexed && i < r.size; i++ {
		labels = append(labels, strconv.Itoa(i+1))
	}
	return labels
}

// names returns those of the entries, such as a, k[ann] or u[3].
func (r run) names() []string {
	labels := r.labels()
	if labels == nil {
		return slices.Repeat([]string{r.name}, r.size)
	}
	names := make([]string, len(labels))
	for i, label := range labels {
		names[i] = r.name + "[" + label + "]"
	}
	return names
}

// Design returns what the model is given. With all, a symbolic model also gets the
// parameters that it does not name, so that its check can suggest them.
func (v *Vector) Design(all bool) model.Design {
	var parameters []model.Parameter
	for i, p := range v.Parameters {
		switch {
		case v.Symbolic && p.Kind == fixed:
		case p.isInput() || all && v.Symbolic:
			parameters = append(parameters, model.Parameter{Name: p.Name, Size: max(1, v.runs[i].size), By: p.By})
		}
	}
	design := v.data.Design(parameters)
	if v.Symbolic {
		design.Constants = v.Constants()
	}
	if v.Sigma != "" {
		design.Sigma = nil
	}
	return design
}

// arguments returns the model's vector u with its fixed values in place, and for
// each of its other entries the place in u and the entry of θ.
func (v *Vector) arguments() (u []float64, places, entries []int) {
	take := func(r run) {
		for _, j := range r.entries() {
			u, places, entries = append(u, 0), append(places, len(u)), append(entries, j)
		}
	}
	entries = []int{} // none is not the same as all
	take(run{size: v.own})
	for i, p := range v.Parameters {
		if p.isInput() && p.Kind != fixed {
			take(v.runs[i])
		} else if p.isInput() && !v.Symbolic {
			u = append(u, p.Value)
		}
	}
	return u, places, entries
}

// ModelSize returns the length of the model's vector u.
func (v *Vector) ModelSize() int {
	u, _, _ := v.arguments()
	return len(u)
}

// Start returns the starting values of θ, with NaN where none is given.
func (v *Vector) Start() []float64 {
	start := slices.Repeat([]float64{math.NaN()}, v.size)
	for i, p := range v.Parameters {
		for _, j := range v.runs[i].entries() {
			start[j] = valueOr(p.Start, math.NaN())
		}
	}
	return start
}

// Name returns that of entry j of θ.
func (v *Vector) Name(j int) string {
	for _, r := range v.runs {
		if r.first <= j && j < r.first+r.size {
			return r.names()[j-r.first]
		}
	}
	return fmt.Sprintf("u[%d]", j+1)
}

// binding returns the data and the fixed parameters, for an expression of rows.
func (v *Vector) binding(e *formula.Expression, headers []string) (formula.Binding, []int, error) {
	design, entries := model.Design{Inputs: v.data.Inputs, Y: v.data.Y, Constants: v.Constants(), Headers: headers}, []int{}
	names := formulamodel.Names(e)
	if _, read := design.Inputs.Find(v.data.Response); !read && slices.Contains(names, v.data.Response) {
		design.Inputs = append(slices.Clip(design.Inputs), model.Column{Name: v.data.Response, Values: v.data.Y})
	}
	for i, p := range v.Parameters {
		// Headers are given to check the expression, and a message may then suggest any name.
		if r := v.runs[i]; p.Kind != fixed && (slices.Contains(names, p.Name) || headers != nil && !r.indexed) {
			design.Parameters, entries = append(design.Parameters, model.Parameter{Name: p.Name, Size: r.size, By: p.By}), append(entries, r.entries()...)
		}
	}
	b, err := formulamodel.Binding(design, e)
	return b, entries, err
}

// KnownSigma returns each row's value of a noise.sigma that has no unknown parameter.
func (v *Vector) KnownSigma(e *formula.Expression, headers []string) ([]float64, error) {
	b, _, err := v.binding(e, headers)
	if err != nil {
		return nil, err
	}
	return b.Values(e)
}

// CheckSigma binds a noise.sigma as the user wrote it, for the sake of the error.
func (v *Vector) CheckSigma(e *formula.Expression, headers []string) error {
	b, _, err := v.binding(e, append([]string{}, headers...))
	if err == nil {
		_, err = b.Bind(e)
	}
	return err
}
