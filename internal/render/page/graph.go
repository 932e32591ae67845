package page

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// drawing is a graph laid out for SVG, top to bottom, in CSS pixels.
type drawing struct {
	Width, Height int
	Boxes         []box
	Edges         []string // path data
}

type box struct {
	X, Y, Width, Middle int
	Label, Title        string
	Count               int
	Reads               bool
}

const (
	boxHeight  = 28
	layerPitch = 58
	slotGap    = 18
	headLength = 7
	margin     = 4
)

// slot is a place in a layer: a node, or an edge that passes through.
type slot struct {
	layer        int
	x, width     float64
	above, below []*slot
}

// layOutGraph follows Sugiyama: nodes go into layers, long edges get a slot in
// each layer they cross, and slots move toward the mean of their neighbours.
// An edge that a longer path implies is left out.
func layOutGraph(nodes []Node) (drawing, error) {
	reads, depths, err := reduce(nodes)
	if err != nil {
		return drawing{}, err
	}
	layers := make([][]*slot, slices.Max(depths)+1)
	add := func(layer int, width float64) *slot {
		s := &slot{layer: layer, width: width, x: float64(len(layers[layer]))}
		layers[layer] = append(layers[layer], s)
		return s
	}
	slots, boxes := make([]*slot, len(nodes)), make([]box, len(nodes))
	for i, n := range nodes {
		boxes[i] = newBox(n)
		slots[i] = add(depths[i], float64(boxes[i].Width))
	}
	var routes [][]*slot
	for i := range nodes {
		for _, from := range reads[i] {
			route := []*slot{slots[from]}
			for layer := depths[from] + 1; layer < depths[i]; layer++ {
				route = append(route, add(layer, 0))
			}
			route = append(route, slots[i])
			for k, s := range route[1:] {
				s.above, route[k].below = append(s.above, route[k]), append(route[k].below, s)
			}
			routes = append(routes, route)
		}
	}
	for range 8 {
		for _, layer := range slices.Backward(layers) {
			settle(layer, func(s *slot) []*slot { return s.below })
		}
		for _, layer := range layers {
			settle(layer, func(s *slot) []*slot { return s.above })
		}
	}

	left, right := math.Inf(1), math.Inf(-1)
	for _, s := range slices.Concat(layers...) {
		left, right = min(left, s.x-s.width/2), max(right, s.x+s.width/2)
	}
	at := func(s *slot) (middle, top int) {
		return int(math.Round(s.x-left)) + margin, s.layer*layerPitch + margin
	}
	d := drawing{Width: int(right-left) + 2*margin, Height: (len(layers)-1)*layerPitch + boxHeight + 2*margin, Boxes: boxes}
	for i, s := range slots {
		x, y := at(s)
		boxes[i].X, boxes[i].Y, boxes[i].Reads = x-boxes[i].Middle, y, len(reads[i]) > 0
	}
	for _, route := range routes {
		var path strings.Builder
		x, y := at(route[0])
		fmt.Fprintf(&path, "M%d %d", x, y)
		for _, s := range route[1:] {
			nextX, nextY := at(s)
			from, to := y+boxHeight, nextY-headLength
			fmt.Fprintf(&path, "V%dC%d %d %d %[3]d %[4]d %d", from, x, (from+to)/2, nextX, to)
			x, y = nextX, nextY
		}
		d.Edges = append(d.Edges, path.String())
	}
	return d, nil
}

func newBox(n Node) box {
	const longest = 28
	b := box{Label: n.Label, Title: n.Label, Count: n.Count}
	if runes := []rune(n.Label); len(runes) > longest {
		b.Label = string(runes[:longest-1]) + "…"
	}
	b.Middle = 10 + 4*len([]rune(fmt.Sprintf("%s ×%d", b.Label, n.Count)))
	b.Width = 2 * b.Middle
	return b
}

// reduce returns the nodes that each node reads other than by way of another,
// and the length of the longest path that ends at each. Stages grouped by kind
// may form a loop; the edge that closes it is left out.
func reduce(nodes []Node) (reads [][]int, depths []int, err error) {
	for _, n := range nodes {
		for _, from := range n.From {
			if from < 0 || from >= len(nodes) {
				return nil, nil, fmt.Errorf("the graph's node %q reads node %d of %d", n.Label, from, len(nodes))
			}
		}
	}
	reads, depths = make([][]int, len(nodes)), make([]int, len(nodes))
	ancestors, done := make([]map[int]bool, len(nodes)), make([]bool, len(nodes))
	var visit func(i int)
	visit = func(i int) {
		if ancestors[i] != nil {
			return
		}
		ancestors[i] = map[int]bool{}
		for _, from := range nodes[i].From {
			if visit(from); done[from] && !slices.Contains(reads[i], from) {
				reads[i], depths[i] = append(reads[i], from), max(depths[i], depths[from]+1)
				maps.Copy(ancestors[i], ancestors[from])
			}
		}
		reads[i] = slices.DeleteFunc(reads[i], func(from int) bool { return ancestors[i][from] })
		for _, from := range reads[i] {
			ancestors[i][from] = true
		}
		done[i] = true
	}
	for i := range nodes {
		visit(i)
	}
	return reads, depths, nil
}

// settle moves a layer's slots as near to the means of their neighbours as they
// can be without overlap, in least squares: slots that collide move as one block.
func settle(layer []*slot, neighbours func(*slot) []*slot) {
	for _, s := range layer {
		if others := neighbours(s); len(others) > 0 {
			s.x = 0
			for _, other := range others {
				s.x += other.x / float64(len(others))
			}
		}
	}
	slices.SortStableFunc(layer, func(a, b *slot) int { return cmp.Compare(math.Round(a.x), math.Round(b.x)) })

	// Less its place in a tight row, x must not decrease: pool adjacent violators.
	type block struct{ sum, count float64 }
	var blocks []block
	tight, edge := make([]float64, len(layer)), 0.0
	for i, s := range layer {
		tight[i] = edge + s.width/2
		edge += s.width + slotGap
		b := block{s.x - tight[i], 1}
		for n := len(blocks); n > 0 && blocks[n-1].sum/blocks[n-1].count > b.sum/b.count; n-- {
			b, blocks = block{b.sum + blocks[n-1].sum, b.count + blocks[n-1].count}, blocks[:n-1]
		}
		blocks = append(blocks, b)
	}
	i := 0
	for _, b := range blocks {
		for range int(b.count) {
			layer[i].x = tight[i] + b.sum/b.count
			i++
		}
	}
}
