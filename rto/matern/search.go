package matern

import "math"

// A search finds the sites nearest to a target among those ranked before it.
type search struct {
	target site
	rank   int32
	found  []candidate // its capacity is the number wanted; once full, a heap with the farthest on top
}

type candidate struct {
	squaredDistance float64
	point           int32
}

// reaches reports whether a site at this squared distance would be kept.
func (s *search) reaches(squaredDistance float64) bool {
	return len(s.found) < cap(s.found) || squaredDistance < s.found[0].squaredDistance
}

// keep adds a candidate, in place of the farthest if there are enough.
func (s *search) keep(c candidate) {
	if len(s.found) == cap(s.found) {
		s.sink(0, c)
		return
	}
	s.found = append(s.found, c)
	if len(s.found) == cap(s.found) {
		for i := len(s.found) / 2; i >= 0; i-- {
			s.sink(i, s.found[i])
		}
	}
}

// sink puts c at place i of the heap, or as far below as it belongs.
func (s *search) sink(i int, c candidate) {
	heap := s.found
	for child := 2*i + 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) {
			// Which child is farther cannot be predicted, so this does not branch on it.
			child += int(math.Float64bits(heap[child].squaredDistance-heap[child+1].squaredDistance) >> 63)
		}
		if heap[child].squaredDistance <= c.squaredDistance {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = c
}

// search visits node k, the nearer child first.
func (t *tree) search(s *search, k int, squaredDistance float64) {
	n := &t.nodes[k]
	if n.earliest >= s.rank || !s.reaches(squaredDistance) {
		return
	}
	if n.isLeaf() {
		for i := n.from; i < n.to; i++ {
			e := &t.entries[i]
			if d := s.target.squaredDistance(&e.site); e.rank < s.rank && s.reaches(d) {
				s.keep(candidate{d, e.point})
			}
		}
		return
	}
	near, far := 2*k+1, 2*k+2
	toNear, toFar := t.nodes[near].squaredDistance(&s.target), t.nodes[far].squaredDistance(&s.target)
	if toFar < toNear {
		near, far, toNear, toFar = far, near, toFar, toNear
	}
	t.search(s, near, toNear)
	t.search(s, far, toFar)
}
