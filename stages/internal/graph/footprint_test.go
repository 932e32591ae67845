package graph

import (
	"testing"

	"github.com/rtolab/rtolab/stages/internal/experiment"
)

func TestWhatFitsUnderFourGigabytes(t *testing.T) {
	const limit = 2_800_000_000 // what ulimit -v 4000000 leaves
	for _, c := range []struct {
		n, m                      int
		unknown, matrixFree, fits bool
		starts                    int64
	}{
		{n: 10, m: 1000, fits: true, starts: 8},
		{n: 150, m: 1e6, fits: true, starts: 1},
		{n: 250, m: 1e6, starts: 1},
		{n: 250, m: 1e6, matrixFree: true, fits: true, starts: 1},
		{n: 150, m: 1e6, unknown: true, starts: 1},
		{n: 150, m: 2e5, unknown: true, fits: true, starts: 1},
	} {
		p := &experiment.Point{UnknownScales: c.unknown}
		p.Size, p.Observations, p.Search.MatrixFree, p.Search.Parallel = c.n, c.m, c.matrixFree, true
		f := newFootprint(p, limit)
		if err := f.check(p, limit); (err == nil) != c.fits || f.starts != c.starts {
			t.Errorf("%+v: %d starts at once, and the error %v", c, f.starts, err)
		}
	}
}
