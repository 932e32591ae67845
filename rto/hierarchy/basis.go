package hierarchy

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// informedDirections returns the right singular vectors of ∇G within each group
// of nodes, as whitened vectors of the length of θ, and their singular values. The
// largest comes first.
func (p *Problem) informedDirections(at *point, options PlanOptions) (directions [][]float64, lambda []float64, err error) {
	z := at.whitened()
	for _, group := range p.groups() {
		entries := p.entries(p.inOrder(group))
		problem, err := p.restrict(group, at)
		if err != nil {
			return nil, nil, err
		}
		var subspace *rto.Subspace
		if mode := (&rto.Mode{V: pick(z, entries)}); options.MatrixFree {
			subspace, err = rto.RandomizedSubspace(p.ctx, problem, mode, options.Threshold, options.Seed)
		} else {
			subspace, err = rto.NewSubspace(problem, mode)
		}
		if err != nil {
			return nil, nil, err
		}
		for i, phi := range subspace.Truncate(options.Threshold).Phi {
			direction := make([]float64, p.n)
			scatter(direction, phi, entries)
			place := sort.Search(len(lambda), func(j int) bool { return lambda[j] < subspace.Lambda[i] })
			directions, lambda = slices.Insert(directions, place, direction), slices.Insert(lambda, place, subspace.Lambda[i])
		}
	}
	if most := options.MaxRank; most != nil && *most < len(lambda) {
		return directions[:*most], lambda[:*most], nil
	}
	return directions, lambda, nil
}

// A basis spans the directions that the data inform, for every h. It has r
// coordinates c: first the l linked scalars, and then the informed directions Φ
// of the groups. Matrices hold one vector a row.
type basis struct {
	*Problem
	l, r         int
	phi, colored []float64 // Φ and S·Φ, (r − l)×n
	scales       []int     // the node that scales each row of Φ, or none

	// rowOf is a node's row among the directions, or none.
	rowOf []int
	// directions are changes of F's inputs: one for each coordinate, and then one
	// for each outer node. Those of a scalar node change its θ by one, and
	// those of Φ leave out the scale.
	directions []float64
	// free lists the inputs whose entries in the directions move with T′.
	free []freeInput
}

type freeInput struct{ input, node int }

func (p *Problem) newBasis(informed [][]float64) (*basis, error) {
	b := &basis{Problem: p, l: len(p.linked), r: len(p.linked) + len(informed), rowOf: slices.Repeat([]int{none}, len(p.nodes))}
	for row, i := range p.linked {
		b.rowOf[i] = row
	}
	for row, i := range p.outer {
		b.rowOf[i] = b.r + row
	}
	nodeOf := make([]int, p.n)
	for i, n := range p.nodes {
		for j := n.first; j < n.end; j++ {
			nodeOf[j] = i
		}
	}
	width := len(p.forward.inputs)
	b.phi, b.colored = slices.Concat(informed...), make([]float64, len(informed)*p.n)
	b.directions = make([]float64, (b.r+len(p.outer))*width)
	for i, phi := range informed {
		first := slices.IndexFunc(phi, func(x float64) bool { return x != 0 })
		if len(phi) != p.n || first < 0 || b.rowOf[nodeOf[first]] != none {
			return nil, fmt.Errorf("direction %d is not of this problem, which has %d parameters", i+1, p.n)
		}
		b.scales = append(b.scales, p.nodes[nodeOf[first]].scale)
		colored := b.colored[i*p.n:][:p.n]
		p.whole.Color(colored, phi)
		gather(b.directions[(b.l+i)*width:], colored, p.forward.inputs)
	}
	for input, j := range p.forward.inputs {
		switch i, n := nodeOf[j], &p.nodes[nodeOf[j]]; {
		case b.rowOf[i] != none:
			b.directions[b.rowOf[i]*width+input] = 1
		case n.gaussian == nil:
			b.free = append(b.free, freeInput{input, i})
		case n.location != none:
			b.directions[b.rowOf[n.location]*width+input] = 1
		}
	}
	return b, nil
}

// coordinates stores in c those of the whitened vector z.
func (b *basis) coordinates(c, z []float64) {
	for row, i := range b.linked {
		c[row] = z[b.nodes[i].first]
	}
	vec.DotRows(c[b.l:], b.phi, b.n, z)
}

// An imager takes ∇F along the first rows of the directions.
type imager struct {
	*basis
	from, to *mat.Dense // nil if there is nothing to take
	images   []float64
}

func (b *basis) newImager(rows int) *imager {
	width, m := len(b.forward.inputs), len(b.data)
	im := &imager{basis: b, images: make([]float64, rows*m)}
	if rows > 0 && width > 0 {
		im.from, im.to = mat.NewDense(rows, width, b.directions[:rows*width]), mat.NewDense(rows, m, im.images)
	}
	return im
}

// take sets the images at the point where forward was last evaluated.
func (im *imager) take(forward *call, at *point) error {
	if im.from == nil {
		return nil
	}
	width := len(forward.inputs)
	for _, f := range im.free {
		j, slope := im.nodes[f.node].first, at.partials[f.node].slope
		for i := range im.scales {
			im.directions[(im.l+i)*width+f.input] = slope * im.colored[i*im.n+j]
		}
	}
	return cmp.Or(forward.applyBatch(im.to, im.from), defined(im.images))
}

// jacobian turns the images of the first r directions, which lie stride apart in
// rows, into the columns of ∇G in c.
func (b *basis) jacobian(rows []float64, stride int, at *point, w *whitener) {
	m := len(b.data)
	for row := b.r - 1; row >= 0; row-- {
		image, factor := rows[row*stride:][:m], 0.0
		if row >= b.l {
			factor = at.value(b.scales[row-b.l], 1)
		} else {
			i := b.linked[row]
			factor = at.partials[i].slope
			if parent := b.nodes[i].location; parent != none && b.rowOf[parent] < b.l {
				vec.Axpy(rows[b.rowOf[parent]*stride:][:m], at.partials[i].location, image)
			}
		}
		if factor != 1 {
			vec.Axpby(image, factor, image, 0, image)
		}
		w.whiten(image)
	}
}
