package heat

import (
	"cmp"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/solvers/internal/lanes"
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

	// Of ApplyBatch: du interleaved, slab by slab, and the moments times du.
	du, sums []float64
}

const (
	slabSize = 512 // about the number of elements in a slab
	// The shape of the result that [vec.MulTransposed] computes fastest.
	tileRows, tileColumns = 3, 4
)

func (l *linearization) prepareBatch() *batch {
	if p := l.plan; l.batch == nil {
		b := &batch{bases: l.newBasis(min(len(l.sensors), lanes.MaxColumns)), lines: max(1, slabSize/p.ElementsSize(1))}
		b.stride = lanes.Stride(p.ElementsSize(b.lines))
		b.moments = lanes.Make(lanes.RoundUp(l.series.terms*b.bases.columns, tileRows) * b.stride)
		b.row = lanes.Make(b.stride)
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

// slabs yields each slab's first line and its number of lines.
func (l *linearization) slabs(yield func(first, lines int) bool) {
	for first := 0; first < l.plan.Span; first += l.batch.lines {
		if !yield(first, min(l.batch.lines, l.plan.Span-first)) {
			return
		}
	}
}

// fillMoments computes the present group's moments on a slab.
func (l *linearization) fillMoments(first, lines int) {
	for i := range lines {
		l.convolve(l.batch.moments[l.plan.ElementsSize(i):], l.batch.stride, &l.batch.bases, first+i)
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
	// Spare rows let every product be taken in whole tiles.
	padded := lanes.RoundUp(rows, tileColumns)
	if size := (l.plan.Span + b.lines - 1) / b.lines * padded * b.stride; len(b.du) < size {
		b.du, b.sums = lanes.Make(size), lanes.Make(2*padded*len(b.moments)/b.stride)
	}
	slab := func(first int) []float64 { return b.du[first/b.lines*padded*b.stride:] }
	for i := range rows {
		for first, lines := range l.slabs {
			l.plan.Interleave(slab(first)[i*b.stride:][:l.plan.ElementsSize(lines)], du.RawRowView(i), first)
		}
	}
	for group := range l.groups {
		count := lanes.RoundUp(terms*len(group), tileRows)
		sums, part := b.sums[:count*padded], b.sums[count*padded:][:count*padded]
		clear(sums)
		for first, lines := range l.slabs {
			l.fillMoments(first, lines)
			vec.MulTransposed(count, padded, l.plan.ElementsSize(lines), b.moments, b.stride, slab(first), b.stride, part, padded)
			vec.Axpy(sums, 1, part)
		}
		for c := range group {
			for _, r := range group[c].readings {
				derivatives := part[:rows]
				l.weigh(derivatives, sums[c*padded:], len(group)*padded, r)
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
	for group := range l.groups {
		for first, lines := range l.slabs {
			l.fillMoments(first, lines)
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
