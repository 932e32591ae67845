package pipeline

import (
	"container/heap"
	"time"
)

// A schedule picks the next of the stages that are ready.
//
// It goes depth first, so that an entry is read while the page cache still holds
// it. But a serial chain that started late would leave the other workers idle at
// the end, so the stage that heads the longest chain goes first once that chain
// is comparable to each worker's share of the work that is left.
type schedule struct {
	workers  int
	chain    []time.Duration // by stage: the cost of the longest path that starts there
	ready    []bool
	size     int
	byDepth  stageHeap
	byLength stageHeap
}

// costSlack is the factor by which cost estimates may be wrong before a chain starts late.
const costSlack = 4

func newSchedule(g *Graph, workers int) *schedule {
	n := len(g.stages)
	chain, hasDependent := make([]time.Duration, n), make([]bool, n)
	for i := n - 1; i >= 0; i-- {
		chain[i] += g.stages[i].Cost
		for up := range g.stages[i].upstream {
			j := up.index
			chain[j], hasDependent[j] = max(chain[j], chain[i]), true
		}
	}

	place, placed := make([]int, n), 0 // in a depth-first walk from the final stages, from 1
	var visit func(*Stage)
	visit = func(s *Stage) {
		for up := range s.upstream {
			if place[up.index] == 0 {
				visit(up)
			}
		}
		placed++
		place[s.index] = placed
	}
	for i, s := range g.stages {
		if !hasDependent[i] {
			visit(s)
		}
	}

	return &schedule{
		workers: workers, chain: chain, ready: make([]bool, n),
		byDepth: stageHeap{before: func(i, j int) bool { return place[i] < place[j] }},
		byLength: stageHeap{before: func(i, j int) bool {
			return chain[i] > chain[j] || chain[i] == chain[j] && place[i] < place[j]
		}},
	}
}

func (s *schedule) push(stage int) {
	s.ready[stage] = true
	s.size++
	heap.Push(&s.byDepth, stage)
	heap.Push(&s.byLength, stage)
}

// peek returns the next stage, given the cost of all unfinished ones.
func (s *schedule) peek(left time.Duration) int {
	next := s.first(&s.byDepth)
	longest := s.first(&s.byLength)
	if s.workers > 1 && s.chain[longest] >= left/time.Duration(costSlack*s.workers) {
		next = longest
	}
	return next
}

// pop removes the stage that peek returns.
func (s *schedule) pop(left time.Duration) int {
	next := s.peek(left)
	s.ready[next] = false
	s.size--
	return next
}

// first returns the top of h, after dropping stages taken from the other heap.
func (s *schedule) first(h *stageHeap) int {
	for !s.ready[h.stages[0]] {
		heap.Pop(h)
	}
	return h.stages[0]
}

type stageHeap struct {
	stages []int
	before func(i, j int) bool
}

func (h *stageHeap) Len() int           { return len(h.stages) }
func (h *stageHeap) Less(i, j int) bool { return h.before(h.stages[i], h.stages[j]) }
func (h *stageHeap) Swap(i, j int)      { h.stages[i], h.stages[j] = h.stages[j], h.stages[i] }
func (h *stageHeap) Push(stage any)     { h.stages = append(h.stages, stage.(int)) }

func (h *stageHeap) Pop() any {
	last := h.stages[len(h.stages)-1]
	h.stages = h.stages[:len(h.stages)-1]
	return last
}
