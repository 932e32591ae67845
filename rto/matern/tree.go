package matern

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/random"
)

// leafSize is the most sites in a leaf. It is about a search's fewest neighbours.
const leafSize = 16

// jitter is the most by which a site's squared distances are stretched in choosing
// the next. Strictly the farthest would be taken in sweeps across a grid or a graded
// mesh, and a smooth field magnifies errors along such chains, to 400 for ν = 10.
const jitter = 0.25

// A tree is a k-d tree that orders sites and finds their nearest predecessors.
// gonum's can do neither: both need a summary of each node's sites.
type tree struct {
	entries []entry
	nodes   []node // the children of node k are 2k + 1 and 2k + 2
}

type entry struct {
	site
	stretch float64 // from 1 to 1 + jitter
	gap     float64 // stretched squared distance to the nearest site that is already ordered
	point   int32   // its index among the user's points
	rank    int32   // its place in the order
}

type node struct {
	low, high site // corners of the box around its entries
	from, to  int32
	farthest  int32 // the entry with the largest gap
	earliest  int32 // the least rank
}

func (n *node) isLeaf() bool { return n.to-n.from <= leafSize }

func (n *node) squaredDistance(s *site) float64 {
	sum := 0.0
	for a, x := range s {
		if x < n.low[a] {
			sum += (n.low[a] - x) * (n.low[a] - x)
		} else if x > n.high[a] {
			sum += (x - n.high[a]) * (x - n.high[a])
		}
	}
	return sum
}

func newTree(ctx context.Context, sites []site) (*tree, error) {
	leaves := 1
	for leaves*leafSize < len(sites) {
		leaves *= 2
	}
	t := &tree{make([]entry, len(sites)), make([]node, 2*leaves-1)}
	stream := random.New(0, "matern order", 0)
	for i, s := range sites {
		t.entries[i] = entry{site: s, stretch: 1 + jitter*stream.Uniform(), gap: math.Inf(1), point: int32(i), rank: -1}
	}
	t.split(ctx, 0, 0, int32(len(sites)))
	return t, ctx.Err()
}

// split makes node k, and halves its entries along its longest side.
func (t *tree) split(ctx context.Context, k int, from, to int32) {
	entries := t.entries[from:to]
	n := node{low: entries[0].site, high: entries[0].site, from: from, to: to, farthest: from}
	longest := 0
	for a := range n.low {
		for i := range entries {
			n.low[a], n.high[a] = min(n.low[a], entries[i].site[a]), max(n.high[a], entries[i].site[a])
		}
		if n.high[a]-n.low[a] > n.high[longest]-n.low[longest] {
			longest = a
		}
	}
	t.nodes[k] = n
	if n.isLeaf() || ctx.Err() != nil {
		return
	}
	slices.SortFunc(entries, func(p, q entry) int {
		return cmp.Or(cmp.Compare(p.site[longest], q.site[longest]), int(p.point-q.point))
	})
	t.split(ctx, 2*k+1, from, (from+to)/2)
	t.split(ctx, 2*k+2, (from+to)/2, to)
}

// maximin ranks the sites so that each is about the farthest from those before it,
// and returns their points in that order. It also returns a lower bound on the
// squared distance between two sites that differ.
func (t *tree) maximin(ctx context.Context) (order []int32, least float64, err error) {
	order, least = make([]int32, 0, len(t.entries)), math.Inf(1)
	take := func(e *entry) {
		e.rank = int32(len(order))
		order = append(order, e.point)
	}
	for e := &t.entries[0]; e.gap > 0; e = &t.entries[t.nodes[0].farthest] {
		if len(order)%blockSize == 0 && ctx.Err() != nil {
			return nil, 0, ctx.Err()
		}
		least = e.gap / (1 + 2*jitter)
		take(e)
		t.narrowGaps(0, &e.site)
	}
	for i := range t.entries { // Any that are left repeat an earlier site.
		if t.entries[i].rank < 0 {
			take(&t.entries[i])
		}
	}
	t.findEarliest(0)
	return order, least, nil
}

// narrowGaps updates the gaps under node k for a newly ordered site.
func (t *tree) narrowGaps(k int, s *site) {
	n := &t.nodes[k]
	if n.squaredDistance(s) >= t.entries[n.farthest].gap {
		return
	}
	if !n.isLeaf() {
		t.narrowGaps(2*k+1, s)
		t.narrowGaps(2*k+2, s)
		left, right := t.nodes[2*k+1].farthest, t.nodes[2*k+2].farthest
		n.farthest = left
		if t.entries[right].gap > t.entries[left].gap {
			n.farthest = right
		}
		return
	}
	n.farthest = n.from
	for i := n.from; i < n.to; i++ {
		e := &t.entries[i]
		e.gap = min(e.gap, e.stretch*s.squaredDistance(&e.site))
		if e.gap > t.entries[n.farthest].gap {
			n.farthest = i
		}
	}
}

func (t *tree) findEarliest(k int) int32 {
	n := &t.nodes[k]
	if n.isLeaf() {
		n.earliest = slices.MinFunc(t.entries[n.from:n.to], func(p, q entry) int { return int(p.rank - q.rank) }).rank
	} else {
		n.earliest = min(t.findEarliest(2*k+1), t.findEarliest(2*k+2))
	}
	return n.earliest
}
