package heat

import (
	"cmp"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/vec"
	"github.com/rtolab/rtolab/solvers/heat/internal/lanes"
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
	row     []float64

	du, sums []float64 // of ApplyBatch: a slab of du, and du times the moments
}

// slabSize is about the number of elements in a slab.
const slabSize = 512

func (l *linearization) prepareBatch() *batch {
	if p := l.plan; l.batch == nil {
		b := &batch{bases: l.newBasis(min(len(l.sensors), lanes.MaxColumns)), lines: max(1, slabSize/p.ElementsSize(1))}
		b.stride = lanes.Stride(p.ElementsSize(b.lines))
		b.moments, b.row = lanes.Make(l.series.terms*b.bases.columns*b.stride), lanes.Make(b.stride)
		l.batch = b
	}
	return l.batch
}

// groups yields the sensors in groups of nearly equal size, each with its bases
// ready.
func (l *linearization) groups(yield func([]sensor) bool) {
	rest, z := l.sensors, &l.batch.bases
	for left := (len(rest) + lanes.MaxColumns - 1) / lanes.MaxColumns; left > 0; left-- {
		group := rest[:len(rest)/left]
		rest, z.columns = rest[len(group):], len(group)
		l.expand(z, l.factor, func(k int, load []float64) {
			if k == 0 {
				for c := range group {
					l.inject(load, c, len(group), &group[c], 1)
				}
			}
		})
		if !yield(group) {
			return
		}
	}
}

// slabs yields each slab's first line and its number of elements, with the
// present group's moments ready.
func (l *linearization) slabs(yield func(first, size int) bool) {
	p, b := l.plan, l.batch
	for first := 0; first < p.Span; first += b.lines {
		lines := min(b.lines, p.Span-first)
		for i := range lines {
			l.convolve(b.moments[p.ElementsSize(i):], b.stride, &b.bases, first+i)
		}
		if !yield(first, p.ElementsSize(lines)) {
			return
		}
	}
}

// ApplyBatch implements [rto.BatchApplier] without forming the Jacobian.
func (l *linearization) ApplyBatch(dy, du *mat.Dense) error {
	rows, elements := du.Dims()
	products, observations := dy.Dims()
	if err := cmp.Or(l.fits(elements, observations), checkShape("rows of products", products, rows)); err != nil {
		return err
	}
	b, terms := l.prepareBatch(), l.series.terms
	if len(b.du) < rows*b.stride {
		b.du, b.sums = lanes.Make(rows*b.stride), lanes.Make(2*rows*terms*lanes.MaxColumns)
	}
	for group := range l.groups {
		count := terms * len(group)
		sums, part := b.sums[:rows*count], b.sums[rows*count:][:rows*count]
		clear(sums)
		for first, size := range l.slabs {
			for i := range rows {
				l.plan.Interleave(b.du[i*b.stride:][:size], du.RawRowView(i), first)
			}
			vec.MulTransposed(rows, count, size, b.du, b.stride, b.moments, b.stride, part, count)
			vec.Axpy(sums, 1, part)
		}
		for i := range rows {
			l.weigh(dy.RawRowView(i), group, sums[i*count:])
		}
	}
	return definedRows(dy)
}

// weigh stores the derivatives of a group's readings, given its moments.
func (l *linearization) weigh(dy []float64, group []sensor, moments []float64) {
	var space [maxTerms]float64
	own := space[:l.series.terms]
	for c := range group {
		for k := range own {
			own[k] = moments[k*len(group)+c]
		}
		for _, r := range group[c].readings {
			dy[r.observation] = vec.Dot(own, l.series.slope[r.time])
		}
	}
}

// Jacobian implements [rto.Jacobianer].
func (l *linearization) Jacobian(dst *mat.Dense) error {
	observations, elements := dst.Dims()
	if err := l.fits(elements, observations); err != nil {
		return err
	}
	b := l.prepareBatch()
	for group := range l.groups {
		for first, size := range l.slabs {
			row := b.row[:size]
			for c := range group {
				for _, r := range group[c].readings {
					clear(row)
					vec.AddRows(row, row, b.moments[c*b.stride:], len(group)*b.stride, l.series.slope[r.time])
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
