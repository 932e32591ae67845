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
	packed, _ := j.pack(du, 1, 0)
	clear(dy)
	for first, end := 0, 0; first < j.rows; first = end {
		if end, err = j.form(first); err != nil {
			return err
		}
		vec.AddRows(dy[first:end], dy[first:end], j.panel, j.height, packed[:j.scalars])
		j.addIndexed(dy, du, first, end)
	}
	return nil
}

// pack returns, for each of some directions, the entries that the scalar slots read.
func (j *Jacobian) pack(directions []float64, count, stride int) (packed []float64, packedStride int) {
	if j.scalars == 0 || j.slots[j.scalars-1].First == j.scalars-1 {
		return directions, stride // they come first already
	}
	j.packed = j.packed[:0]
	for i := range count {
		for k := range j.scalars {
			j.packed = append(j.packed, directions[i*stride+j.slots[k].First])
		}
	}
	return j.packed, j.scalars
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
	packed, stride := j.pack(in.Data, in.Rows, in.Stride)
	for i := range out.Rows {
		clear(out.Data[i*out.Stride:][:j.rows])
	}
	for first, end := 0, 0; first < j.rows; first = end {
		if end, err = j.form(first); err != nil {
			return err
		}
		vec.MulAdd(in.Rows, end-first, j.scalars, 1, packed, stride, j.panel, j.height, out.Data[first:], out.Stride)
		for i := 0; i < in.Rows && j.scalars < len(j.slots); i++ {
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
