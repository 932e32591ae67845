package diagnostics

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// A ranking is a sample in increasing order.
type ranking struct {
	sorted []float64
	origin []uint32 // where each of sorted stood in the sample

	keys, spareKeys []uint64
	spareSorted     []float64
	spareOrigin     []uint32
	scores          []float64 // the normal score of rank 1 + i/2
}

const (
	digitBits = 11
	digitMask = 1<<digitBits - 1
)

// sort ranks x, whose values are finite and lie in [low, high].
//
// A key is a value's place among 2²² equal cells, above its index. Two radix
// passes order the cells, and comparisons order the few that hold distinct
// values.
func (r *ranking) sort(x []float64, low, high float64) {
	n := len(x)
	r.sorted, r.origin = resize(r.sorted, n), resize(r.origin, n)
	r.keys, r.spareKeys = resize(r.keys, n), resize(r.spareKeys, n)
	keys, spare, sorted, origin := r.keys, r.spareKeys, r.sorted[:n], r.origin[:n]

	scale := (1<<(2*digitBits) - 1) / (high - low)
	if scale == 0 || math.IsInf(scale, 0) {
		low, scale = 0, 0
	}
	var fine, coarse [1 << digitBits]uint32
	for i, xi := range x {
		cell := uint64(int64((xi - low) * scale))
		keys[i] = cell<<32 | uint64(i)
		fine[cell&digitMask]++
		coarse[cell>>digitBits&digitMask]++
	}
	distribute(spare, keys, &fine, 32)
	distribute(keys, spare, &coarse, 32+digitBits)

	previous := math.Inf(-1)
	for i := 0; i < n; i++ {
		at := uint32(keys[i])
		if x[at] < previous {
			i = sortCell(keys, i, x) - 1
			previous = math.Inf(-1)
			continue
		}
		previous = x[at]
		sorted[i], origin[i] = previous, at
	}
}

// distribute copies src to dst in the stable order of one digit.
func distribute(dst, src []uint64, counts *[1 << digitBits]uint32, shift uint) {
	var start uint32
	for digit, count := range counts {
		counts[digit] = start
		start += count
	}
	for _, key := range src {
		next := &counts[key>>(shift&63)&digitMask]
		dst[*next] = key
		*next++
	}
}

// sortCell orders the keys that share a cell with keys[i], and returns where
// they begin.
func sortCell(keys []uint64, i int, x []float64) int {
	cell, begin, end := keys[i]>>32, i, i
	for begin > 0 && keys[begin-1]>>32 == cell {
		begin--
	}
	for end < len(keys) && keys[end]>>32 == cell {
		end++
	}
	slices.SortFunc(keys[begin:end], func(a, b uint64) int { return cmp.Compare(x[uint32(a)], x[uint32(b)]) })
	return begin
}

// quantile interpolates between order statistics, as R's type 7 does.
func (r *ranking) quantile(p float64) float64 {
	whole, part := math.Modf(1 + p*float64(len(r.sorted)-1))
	below := r.sorted[int(whole)-1]
	if part == 0 || r.sorted[int(whole)] == below {
		return below
	}
	return (1-part)*below + part*r.sorted[int(whole)]
}

// countUpTo returns how many values are at most x.
func (r *ranking) countUpTo(x float64) int {
	count, _ := slices.BinarySearch(r.sorted, math.Nextafter(x, math.Inf(1)))
	return count
}

// dropMiddles removes the draws that splitting chains of odd length loses.
func (r *ranking) dropMiddles(length int) {
	if length%2 == 0 {
		return
	}
	kept := 0
	for i, at := range r.origin {
		if at%uint32(length) != uint32(length/2) {
			r.sorted[kept], r.origin[kept] = r.sorted[i], at
			kept++
		}
	}
	r.sorted, r.origin = r.sorted[:kept], r.origin[:kept]
}

// fold turns the ranking of x into that of |x − centre|. The values on either
// side of the centre are in order already, so they are merged, farthest first.
func (r *ranking) fold(centre float64) {
	n := len(r.sorted)
	sorted, origin := r.sorted, r.origin[:n]
	folded, from := resize(r.spareSorted, n), resize(r.spareOrigin, n)
	for i, x := range sorted {
		sorted[i] = math.Abs(x - centre)
	}
	left, right := 0, n-1
	for i := n - 1; i >= 0; i-- {
		// Written without a branch, which would be mispredicted half the time.
		// Distances are not negative, so they compare as their bits do.
		a, b := math.Float64bits(sorted[left]), math.Float64bits(sorted[right])
		_, borrow := bits.Sub64(b, a, 0)
		takeLeft := int(borrow)
		folded[i], from[i] = math.Float64frombits(max(a, b)), origin[right-takeLeft*(right-left)]
		left, right = left+takeLeft, right+takeLeft-1
	}
	r.sorted, r.origin, r.spareSorted, r.spareOrigin = folded, from, sorted, origin
}

// normalScores stores Φ⁻¹((rank − ⅜)/(n + ¼)) for each value in its place in
// dst. Tied values share the mean of their ranks.
func (r *ranking) normalScores(dst []float64) {
	n := len(r.sorted)
	if len(r.scores) != 2*n-1 {
		r.scores = resize(r.scores, 2*n-1)
		for i := range n {
			z := mathext.NormalQuantile((1 + float64(i)/2 - 0.375) / (float64(n) + 0.25))
			r.scores[i], r.scores[2*n-2-i] = z, -z
		}
	}
	sorted, origin, scores := r.sorted, r.origin[:n], r.scores
	for i := 0; i < n; i++ {
		last := i
		for last+1 < n && sorted[last+1] == sorted[i] {
			last++
		}
		z := scores[i+last]
		for ; i < last; i++ {
			dst[origin[i]] = z
		}
		dst[origin[i]] = z
	}
}
