package heat

import (
	"cmp"
	"iter"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/solvers/internal/lanes"
	"github.com/rtolab/rtolab/solvers/internal/strips"
)

// A batch is the storage of products that go through the sensors' own bases,
// whose cost hardly depends on the number of products. Sensors are taken a few
// at a time, as columns, and their moments a slab of lines at a time, so that
// these are used while they are in the cache.
type batch struct {
	bases   basis
	lines   int // in a slab
	stride  int // between rows of a slab
	moments []float64
	row     []float64 // of the Jacobian, on a slab

	// Of ApplyBatch.
	du      []float64      // interleaved, slab by slab
	sums    []float64      // the moments times du, lane by lane
	totals  []float64      // one reading's derivatives, then one sensor's sums over the lanes
	rounded *strips.Factor // for float32
}

const slabSize = 512 // about the number of elements in a slab

func (l *linearization) prepareBatch() *batch {
	if p := l.plan; l.batch == nil {
		b := &batch{bases: l.newBasis(min(len(l.sensors), lanes.MaxColumns)), lines: max(1, slabSize/p.ElementsSize(1))}
		b.stride = lanes.Stride(p.ElementsSize(b.lines))
		b.moments = lanes.Make(lanes.RoundUp(l.series.terms*b.bases.columns, lanes.TileRows) * b.stride)
		b.row = lanes.Make(b.stride)
		l.batch = b
	}
	return l.batch
}

// groups yields the sensors in groups of nearly equal size, each with its bases
// ready, in the precision of the factor.
func (l *linearization) groups(factor *strips.Factor) iter.Seq[[]sensor] {
	return func(yield func([]sensor) bool) {
		rest, z, depth := l.sensors, &l.batch.bases, factor.Depth()
		columns := (len(rest) + depth - 1) / depth
		for left := (columns + lanes.MaxColumns - 1) / lanes.MaxColumns; left > 0; left-- {
			z.columns = columns / left
			group := rest[:min(z.columns*depth, len(rest))]
			rest, columns = rest[len(group):], columns-z.columns
			l.expand(z, factor, func(k int, field []float64) {
				if k == 0 {
					for i := range group {
						inject(factor.Plan, field, i, z.columns, &group[i], 1)
					}
				}
			})
			if !yield(group) {
				return
			}
		}
	}
}

// slabs yields each slab's first line and its number of lines.
func (l *linearization) slabs(yield func(first, lines int) bool) {
	for first := 0; first < l.plan.Span; first += l.batch.lines {
		if !yield(first, min(l.batch.lines, l.plan.Span-first)) {
			return
		}
	}
}

// fillMoments computes the present group's moments on a slab.
func (l *linearization) fillMoments(p *strips.Plan, first, lines int) {
	for i := range lines {
		l.convolve(p, l.batch.moments[p.ElementsSize(i):], l.batch.stride, &l.batch.bases, first+i)
	}
}

// ApplyBatch implements [rto.BatchApplier] without forming the Jacobian.
func (l *linearization) ApplyBatch(dy, du *mat.Dense) error { return l.applyBatch(l.factor, dy, du) }

// ApplyBatch32 implements [rto.Batch32Applier]. Two sensors share each column.
func (l *linearization) ApplyBatch32(dy, du *mat.Dense) error {
	b := l.prepareBatch()
	b.rounded = l.factor.Rounded(b.rounded)
	return l.applyBatch(b.rounded, dy, du)
}

func (l *linearization) applyBatch(factor *strips.Factor, dy, du *mat.Dense) error {
	rows, elements := du.Dims()
	products, observations := dy.Dims()
	if err := cmp.Or(l.fits(elements, observations), checkShape("rows of products", products, rows)); err != nil {
		return err
	}
	b, p, terms := l.prepareBatch(), factor.Plan, l.series.terms
	// Spare rows let every product be taken in whole tiles.
	padded := lanes.RoundUp(rows, lanes.TileColumns)
	sumStride := padded * p.Lanes
	if size := (p.Span + b.lines - 1) / b.lines * padded * b.stride; len(b.du) < size {
		b.du, b.sums, b.totals = lanes.Make(size), lanes.Make(len(b.moments)/b.stride*sumStride), make([]float64, (terms+1)*padded)
	}
	slab := func(first int) []float64 { return b.du[first/b.lines*padded*b.stride:] }
	for i := range rows {
		for first, lines := range l.slabs {
			part := slab(first)[i*b.stride:][:p.ElementsSize(lines)]
			p.Interleave(part, du.RawRowView(i), first)
			p.Pair(part, part)
		}
	}
	for group := range l.groups(factor) {
		columns := b.bases.columns
		count := lanes.RoundUp(terms*columns, lanes.TileRows)
		clear(b.sums[:count*sumStride])
		for first, lines := range l.slabs {
			l.fillMoments(p, first, lines)
			p.Contract(b.sums, b.moments, slab(first), b.stride, count, padded, p.ElementsSize(lines))
		}
		derivatives, totals := b.totals[:rows], b.totals[rows:]
		for i := range group {
			for k := range terms {
				p.SumLanes(totals[k*rows:][:rows], b.sums[(k*columns+i/p.Depth())*sumStride:], i%p.Depth())
			}
			for _, r := range group[i].readings {
				l.weigh(derivatives, totals, rows, r)
				dy.SetCol(r.observation, derivatives)
			}
		}
	}
	return definedRows(dy)
}

// weigh stores in dst the derivatives of a reading, given rows of its moments.
func (l *linearization) weigh(dst, moments []float64, stride int, r reading) {
	clear(dst)
	vec.AddRows(dst, dst, moments, stride, l.series.slope[r.time])
}

// Jacobian implements [rto.Jacobianer].
func (l *linearization) Jacobian(dst *mat.Dense) error {
	observations, elements := dst.Dims()
	if err := l.fits(elements, observations); err != nil {
		return err
	}
	b := l.prepareBatch()
	for group := range l.groups(l.factor) {
		for first, lines := range l.slabs {
			l.fillMoments(l.plan, first, lines)
			row := b.row[:l.plan.ElementsSize(lines)]
			for c := range group {
				for _, r := range group[c].readings {
					l.weigh(row, b.moments[c*b.stride:], len(group)*b.stride, r)
					l.plan.Deinterleave(dst.RawRowView(r.observation), row, first)
				}
			}
		}
	}
	return definedRows(dst)
}

func definedRows(a *mat.Dense) (err error) {
	for i := range a.RawMatrix().Rows {
		err = cmp.Or(err, defined(a.RawRowView(i)))
	}
	return err
}
