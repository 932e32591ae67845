package symbolic

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// maxPanel bounds the derivatives that a Jacobian keeps, to 128 MB. If there
// are more, each product computes them again, a block of rows at a time.
const maxPanel = 1 << 24

// A Former stores the derivatives of the rows from first up to end: that of
// row first+i with respect to slot j goes in panel[j*stride+i].
type Former func(panel []float64, stride, first, end int) error

// A Jacobian is a rows×n matrix with one number in each row for each slot, so
// the cost of a product does not grow with the number of labels. It is formed
// when it is first used.
type Jacobian struct {
	slots   []Slot
	scalars int // how many slots have no index
	n, rows int
	former  Former
	height  int // the rows of a panel
	panel   []float64
	formed  int       // the panel's first row, or -1
	packed  []float64 // room for the entries of the scalar slots
}

// NewJacobian returns the matrix that former computes. The slots are in the
// order of [Scope.Slots].
func NewJacobian(slots []Slot, n, rows int, former Former) *Jacobian {
	j := &Jacobian{slots: slots, n: n, rows: rows, former: former, height: rows, formed: -1}
	for j.scalars < len(slots) && slots[j.scalars].Index == nil {
		j.scalars++
	}
	if len(slots)*rows > maxPanel {
		j.height = min(rows, Block)
	}
	j.packed = make([]float64, j.scalars)
	return j
}

// Forget must be called when the point has changed.
func (j *Jacobian) Forget() { j.formed = -1 }

// form makes the panel start at row first, and returns the row after it.
func (j *Jacobian) form(first int) (end int, err error) {
	end = min(first+j.height, j.rows)
	if j.formed == first {
		return end, nil
	}
	if j.panel == nil {
		j.panel = make([]float64, len(j.slots)*j.height)
	}
	j.formed = -1
	if err := j.former(j.panel, j.height, first, end); err != nil {
		return 0, err
	}
	j.formed = first
	return end, nil
}

// Check returns an error unless these are the matrix's dimensions.
func (j *Jacobian) Check(n, rows int) error {
	if n != j.n || rows != j.rows {
		return fmt.Errorf("the model has %d parameters and %d rows, but was given room for %d and %d", j.n, j.rows, n, rows)
	}
	return nil
}

// Apply stores J·du in dy.
func (j *Jacobian) Apply(dy, du []float64) (err error) {
	if err := j.Check(len(du), len(dy)); err != nil {
		return err
	}
	j.pack(j.packed, du)
	clear(dy)
	for first, end := 0, 0; first < j.rows; first = end {
		if end, err = j.form(first); err != nil {
			return err
		}
		vec.AddRows(dy[first:end], dy[first:end], j.panel, j.height, j.packed[:j.scalars])
		j.addIndexed(dy, du, first, end)
	}
	return nil
}

func (j *Jacobian) pack(dst, du []float64) {
	for k := range j.scalars {
		dst[k] = du[j.slots[k].First]
	}
}

// addIndexed adds to dy the panel's share of J·du from the slots with an index.
func (j *Jacobian) addIndexed(dy, du []float64, first, end int) {
	for k := j.scalars; k < len(j.slots); k++ {
		slopes, entries := j.panel[k*j.height:], du[j.slots[k].First:]
		for i, label := range j.slots[k].Index[first:end] {
			dy[first+i] += slopes[i] * entries[label]
		}
	}
}

// ApplyAdjoint stores Jᵀ·dy in du.
func (j *Jacobian) ApplyAdjoint(du, dy []float64) (err error) {
	if err := j.Check(len(du), len(dy)); err != nil {
		return err
	}
	clear(du)
	for first, end := 0, 0; first < j.rows; first = end {
		if end, err = j.form(first); err != nil {
			return err
		}
		vec.DotRows(j.packed[:j.scalars], j.panel, j.height, dy[first:end])
		for k, sum := range j.packed[:j.scalars] {
			du[j.slots[k].First] += sum
		}
		for k := j.scalars; k < len(j.slots); k++ {
			j.slots[k].AddAdjoint(du, j.panel[k*j.height:][:end-first], dy[first:end], first)
		}
	}
	return nil
}

// ApplyBatch stores J times row i of du in row i of dy.
func (j *Jacobian) ApplyBatch(dy, du *mat.Dense) (err error) {
	in, out := du.RawMatrix(), dy.RawMatrix()
	if err := j.Check(in.Cols, out.Cols); err != nil {
		return err
	}
	if in.Rows != out.Rows {
		return fmt.Errorf("%d directions were given room for %d products", in.Rows, out.Rows)
	}
	if len(j.packed) < in.Rows*j.scalars {
		j.packed = make([]float64, in.Rows*j.scalars)
	}
	for i := range in.Rows {
		j.pack(j.packed[i*j.scalars:], in.Data[i*in.Stride:])
	}
	dy.Zero()
	for first, end := 0, 0; first < j.rows; first = end {
		if end, err = j.form(first); err != nil {
			return err
		}
		vec.MulAdd(in.Rows, end-first, j.scalars, 1, j.packed, j.scalars, j.panel, j.height, out.Data[first:], out.Stride)
		for i := range in.Rows {
			j.addIndexed(out.Data[i*out.Stride:], in.Data[i*in.Stride:], first, end)
		}
	}
	return nil
}

// Jacobian stores J in dst.
func (j *Jacobian) Jacobian(dst *mat.Dense) (err error) {
	out := dst.RawMatrix()
	if err := j.Check(out.Cols, out.Rows); err != nil {
		return err
	}
	if j.scalars < j.n {
		dst.Zero()
	}
	for first, end := 0, 0; first < j.rows; first = end {
		if end, err = j.form(first); err != nil {
			return err
		}
		for from := first; from < end; from += Block {
			for k := range j.slots {
				slopes := j.panel[k*j.height:][from-first : min(from+Block, end)-first]
				j.slots[k].scatter(out.Data[from*out.Stride:], out.Stride, slopes, from)
			}
		}
	}
	return nil
}
