package hierarchy

import (
	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/rto"
)

// A space is the prior of the coordinates of some nodes, one after another. It
// is block diagonal, with the mean zero.
type space struct {
	mean   []float64
	blocks []spaceBlock // the Gaussian ones; S is the identity between them
}

type spaceBlock struct {
	rto.Prior
	first, end int
}

func (p *Problem) newSpace(nodes []int) *space {
	s, size := &space{}, 0
	for _, i := range nodes {
		n := &p.nodes[i]
		if n.gaussian != nil {
			s.blocks = append(s.blocks, spaceBlock{n.gaussian, size, size + n.end - n.first})
		}
		size += n.end - n.first
	}
	s.mean = make([]float64, size)
	return s
}

func (s *space) Mean() []float64               { return s.mean }
func (s *space) Color(dst, v []float64)        { s.apply(rto.Prior.Color, dst, v) }
func (s *space) ColorAdjoint(dst, z []float64) { s.apply(rto.Prior.ColorAdjoint, dst, z) }
func (s *space) Whiten(dst, z []float64)       { s.apply(rto.Prior.Whiten, dst, z) }

func (s *space) apply(method func(p rto.Prior, dst, x []float64), dst, x []float64) {
	length.Must("the prior's result", dst, len(s.mean))
	length.Must("the prior's argument", x, len(s.mean))
	done := 0
	for _, b := range s.blocks {
		copy(dst[done:b.first], x[done:b.first])
		method(b.Prior, dst[b.first:b.end], x[b.first:b.end])
		done = b.end
	}
	copy(dst[done:], x[done:])
}
