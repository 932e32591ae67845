// Package speed runs the benchmarks of the finite element models.
package speed

import (
	"math"
	"runtime"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/cpu"
	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/solvers/internal/lanes"
)

// Measure runs f as a benchmark and reports its processor time in the fastest of
// many short runs, which a busy machine disturbs least. Unless flops is zero, it
// also reports the rate, and its share of the peak measured between those runs.
func Measure(b *testing.B, name string, flops int, f func()) {
	b.Run(name, func(b *testing.B) {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		const long = 500e-6 // seconds, against which reading the clock is nothing
		f()
		calls := int(long/max(seconds(1, f), 1e-6)) + 1
		var peakFlops int
		spin := func() { peakFlops = lanes.Kernels{Level: cpu.Best()}.Peak(1e5) }
		least, peak := math.Inf(1), math.Inf(1)
		for b.Loop() {
			peak, least = min(peak, seconds(1, spin)), min(least, seconds(calls, f))
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(least*1e6, "µs")
		if rate := float64(flops) / least; flops > 0 {
			b.ReportMetric(rate/1e9, "GFLOP/s")
			b.ReportMetric(float64(peakFlops)/peak/1e9, "peak-GFLOP/s")
			b.ReportMetric(100*rate*peak/float64(peakFlops), "%peak")
		}
	})
}

func seconds(calls int, f func()) float64 {
	start := cputime.Thread()
	for range calls {
		f()
	}
	return (cputime.Thread() - start).Seconds() / float64(calls)
}
