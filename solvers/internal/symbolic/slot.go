package symbolic

import (
	"cmp"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A Slot is a use of the parameters: row i reads the entry First+Index[i] of
// them, or First if Index is nil.
type Slot struct {
	Node         Node
	First, Count int
	Index        []int
}

// Compare puts slots with no index first. It is 0 for the same use of the
// parameters, even in different scopes.
func (s Slot) Compare(other Slot) int {
	return cmp.Or(cmp.Compare(len(s.Index), len(other.Index)), cmp.Compare(s.First, other.First))
}

// Slots returns the uses of the parameters so far, in order.
func (s *Scope) Slots() []Slot { return slices.SortedFunc(slices.Values(s.slots), Slot.Compare) }

// Entries returns, in order, the entries of the parameters that the slots span.
func Entries(slots []Slot) []int {
	var entries []int
	for _, slot := range slots {
		for k := range slot.Count {
			entries = append(entries, slot.First+k)
		}
	}
	slices.Sort(entries)
	return slices.Compact(entries)
}

// Nodes returns the node of each slot.
func Nodes(slots []Slot) []Node {
	nodes := make([]Node, len(slots))
	for j, slot := range slots {
		nodes[j] = slot.Node
	}
	return nodes
}

// AddAdjoint adds slopes[i]·weights[i] to the entry of du that row first+i
// reads. A single slope stands for a column of it.
func (s *Slot) AddAdjoint(du, slopes, weights []float64, first int) {
	switch {
	case s.Index != nil:
		for i, weight := range weights {
			du[s.First+s.Index[first+i]] += slopes[min(i, len(slopes)-1)] * weight
		}
	case len(slopes) == 1:
		du[s.First] += slopes[0] * vec.Sum(weights)
	default:
		du[s.First] += vec.Dot(slopes, weights)
	}
}

// scatter writes a slot's derivatives into the rows of a matrix. The slots with
// an index come last, and add to what k[ann] may have written.
func (s *Slot) scatter(matrix []float64, stride int, slopes []float64, first int) {
	matrix = matrix[s.First:]
	if s.Index == nil {
		for i, slope := range slopes {
			matrix[i*stride] = slope
		}
		return
	}
	for i, slope := range slopes {
		matrix[i*stride+s.Index[first+i]] += slope
	}
}
