package hierarchy

import (
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto/prior"
)

// A point is θ = T(x) with the derivatives of T.
type point struct {
	problem  *Problem
	x, theta []float64
	partials []partials // of each node; nil if they are not wanted
}

// partials are the derivatives of a node in its coordinate and its parents. A
// Gaussian block's derivative in its scale is x itself.
type partials struct{ slope, location, scale float64 }

// newPoint returns the prior's median.
func (p *Problem) newPoint() *point {
	at := &point{p, make([]float64, p.n), make([]float64, p.n), make([]partials, len(p.nodes))}
	at.update()
	return at
}

// pointAt returns the point with the coordinates x.
func (p *Problem) pointAt(x []float64) *point {
	at := &point{p, slices.Clone(x), make([]float64, p.n), make([]partials, len(p.nodes))}
	at.update()
	return at
}

// whitenedPoint returns the point of the standard normal vector z.
func (p *Problem) whitenedPoint(z []float64) *point {
	x := make([]float64, p.n)
	p.whole.Color(x, z)
	return p.pointAt(x)
}

func (at *point) whitened() []float64 {
	z := make([]float64, len(at.x))
	at.problem.whole.Whiten(z, at.x)
	return z
}

func (at *point) check() {
	length.Must("theta", at.theta, at.problem.n)
	length.Must("x", at.x, at.problem.n)
}

// update sets all of θ from x.
func (at *point) update() {
	for i := range at.problem.nodes {
		at.place(i)
	}
}

// updateNodes is update for the given nodes, whose other parents are current.
func (at *point) updateNodes(nodes []int) {
	for _, i := range nodes {
		at.place(i)
	}
}

// value returns the parameter of a scalar node, or otherwise if there is none.
func (at *point) value(i int, otherwise float64) float64 {
	if i == none {
		return otherwise
	}
	return at.theta[at.problem.nodes[i].first]
}

// conditional returns the prior of a scalar node, given its parents.
func (at *point) conditional(n *node) (prior.Marginal, bool) {
	if !n.hasParent() {
		return n.marginal, true
	}
	location, scale := n.marginal.Arguments()
	return n.marginal.With(at.value(n.location, location), at.value(n.scale, scale))
}

// place sets node i from its coordinates and its parents.
func (at *point) place(i int) {
	n, d := &at.problem.nodes[i], partials{}
	switch {
	case n.gaussian != nil:
		location, theta := at.value(n.location, 0), at.theta[n.first:n.end]
		d = partials{slope: at.value(n.scale, 1), location: 1}
		vec.Axpby(theta, d.slope, at.x[n.first:n.end], 1, n.gaussian.Mean())
		if n.location != none {
			for j := range theta {
				theta[j] += location
			}
		}
	case !n.hasParent():
		at.theta[n.first], d.slope, _ = n.marginal.At(at.x[n.first])
	default:
		marginal, ok := at.conditional(n)
		if !ok {
			at.theta[n.first] = math.NaN()
			break
		}
		at.theta[n.first], d.slope, d.location, d.scale = marginal.Partials(at.x[n.first])
	}
	if at.partials != nil {
		at.partials[i] = d
	}
}

// invert moves node i to its values in theta, and to its median where they are
// NaN. After an error it stays where it was.
func (at *point) invert(i int, theta []float64) error {
	defer at.place(i)
	n := &at.problem.nodes[i]
	for j := n.first; j < n.end; j++ {
		switch {
		case math.IsNaN(theta[j]):
			at.x[j] = 0
		case n.gaussian != nil:
			at.x[j] = (theta[j] - n.gaussian.Mean()[j-n.first] - at.value(n.location, 0)) / at.value(n.scale, 1)
		default:
			marginal, ok := at.conditional(n)
			z := marginal.Invert(theta[j])
			if !ok || !(math.Abs(z) <= math.MaxFloat64) {
				lower, upper := marginal.Support()
				return &SupportError{j, theta[j], lower, upper}
			}
			at.x[j] = z
		}
	}
	return nil
}

// A SupportError reports a parameter's Value outside its prior's support.
type SupportError struct {
	Parameter           int // from 0
	Value, Lower, Upper float64
}

func (e *SupportError) Error() string {
	return fmt.Sprintf("parameter %d is %v; its prior needs it strictly between %v and %v", e.Parameter+1, e.Value, e.Lower, e.Upper)
}

// push replaces d by ∇T·d.
func (at *point) push(d []float64) {
	nodes := at.problem.nodes
	for i := range nodes {
		n, partial := &nodes[i], at.partials[i]
		var location, scale float64
		if n.location != none {
			location = partial.location * d[nodes[n.location].first]
		}
		if n.scale != none {
			scale = d[nodes[n.scale].first]
		}
		if n.gaussian == nil {
			d[n.first] = partial.slope*d[n.first] + location + partial.scale*scale
			continue
		}
		for j := n.first; j < n.end; j++ {
			d[j] = partial.slope*d[j] + location + at.x[j]*scale
		}
	}
}

// pull replaces g by ∇Tᵀ·g.
func (at *point) pull(g []float64) {
	nodes := at.problem.nodes
	for i := len(nodes) - 1; i >= 0; i-- {
		n, partial := &nodes[i], at.partials[i]
		own := g[n.first:n.end]
		if n.location != none {
			g[nodes[n.location].first] += partial.location * vec.Sum(own)
		}
		if n.scale != none && n.gaussian != nil {
			g[nodes[n.scale].first] += vec.Dot(own, at.x[n.first:n.end])
		} else if n.scale != none {
			g[nodes[n.scale].first] += partial.scale * own[0]
		}
		for j := range own {
			own[j] *= partial.slope
		}
	}
}
