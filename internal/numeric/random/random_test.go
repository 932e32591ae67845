package random

import (
	"fmt"
	"math"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/vec/vectest"
)

func normals(seed uint64, purpose string, index uint64, n int) []float64 {
	s, x := New(seed, purpose, index), make([]float64, n)
	s.Normals(x)
	return x
}

func TestPublishedOutputs(t *testing.T) {
	s := Stream{main: xoshiro{1, 2, 3, 4}}
	for i, want := range []uint64{41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205} {
		if got := s.word(); got != want {
			t.Errorf("word %d of xoshiro256++ is %d, want %d", i, got, want)
		}
	}
	if got := mix(0); got != 0xe220a8397b1dcdaf {
		t.Errorf("SplitMix64 starts with %#x", got)
	}
}

// A seed names an experiment, so the streams must not change by accident.
func TestStreamsArePinned(t *testing.T) {
	s, x := New(1, "pinned stream", 2), make([]float64, 5000)
	s.Normals(x)
	vectest.Near(t, "stream", []float64{x[0], x[7], x[4999], s.Uniform()}, []float64{0.9101043917854941, 0.6701333019727556, 0.4153626299480455, 0.3738253886329138}, 0)
}

func TestKernelsMatchOneAtATime(t *testing.T) {
	vectest.Levels(t, func(t *testing.T, level cpu.Level) {
		lengths := []int{641, 1023, 1024, 1025, 20000}
		for n := range 70 {
			lengths = append(lengths, n)
		}
		for _, n := range lengths {
			single, want := New(1, "test", uint64(n)), make([]float64, n+100)
			for i := range want {
				single.normals(cpu.Portable, want[i:i+1])
			}
			vectest.Check(t, "normals", append(want, single.Uniform()), 0, func(place func([]float64) []float64) []float64 {
				s, head, rest := New(1, "test", uint64(n)), place(make([]float64, n)), place(make([]float64, 100))
				s.normals(level, head)
				s.normals(level, rest)
				return append(append(head, rest...), s.Uniform())
			})
		}
	})
}

func TestLayersHaveEqualArea(t *testing.T) {
	r := edges[1]
	area := r*heights[1] + math.Sqrt(math.Pi/2)*math.Erfc(r/math.Sqrt2)
	ratios, ones := []float64{edges[0] * heights[1] / area}, []float64{1}
	for i := 1; i < layers; i++ {
		ratios, ones = append(ratios, edges[i]*(heights[i+1]-heights[i])/area), append(ones, 1)
	}
	vectest.Near(t, "area", ratios, ones, 1e-10)
}

func TestNamesGiveDistinctStreams(t *testing.T) {
	seen := map[float64]string{}
	for _, purpose := range []string{"", "a", "\x00a", "a\x00", "b", "abcdefgh", "abcdefghi", "abcdefghj", "bbcdefghi"} {
		for seed := range uint64(30) {
			for index := range uint64(30) {
				s, name := New(seed, purpose, index), fmt.Sprintf("(%d, %q, %d)", seed, purpose, index)
				u := s.Uniform()
				if other, ok := seen[u]; ok {
					t.Fatalf("%s and %s start alike", name, other)
				}
				seen[u] = name
			}
		}
	}
}

func TestNoAllocation(t *testing.T) {
	if count := testing.AllocsPerRun(10, func() {
		var x [100]float64
		s := New(1, "test", 2)
		s.Normals(x[:])
		s.Uniform()
	}); count != 0 {
		t.Errorf("%g allocations", count)
	}
}

func BenchmarkNewAndUniform(b *testing.B) {
	for i := uint64(0); b.Loop(); i++ {
		s := New(1, "metropolis", i)
		s.Uniform()
	}
}

// BenchmarkNormals includes making the stream, as each draw does.
func BenchmarkNormals(b *testing.B) {
	for _, n := range []int{2, 41, 641, 10241} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			vectest.Levels(b, func(b *testing.B, level cpu.Level) {
				x := make([]float64, n)
				for i := uint64(0); b.Loop(); i++ {
					s := New(1, "rto", i)
					s.normals(level, x)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/number")
			})
		})
	}
}
