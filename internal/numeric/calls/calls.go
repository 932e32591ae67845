// Package calls counts the calls of a slow model, and lends idle workers to
// calls that can run side by side. Both belong to a run and not to a model, so
// they travel in the context.
package calls

import (
	"context"
	"sync"
	"sync/atomic"
	"time"
)

// workers is what the computations of one process share.
type workers struct {
	size     int64
	busy     atomic.Int64 // with a computation, or lent to one
	inFlight atomic.Int64 // calls
}

type (
	workersKey struct{}
	meterKey   struct{}
)

// WithWorkers returns a context whose computations share so many workers.
func WithWorkers(ctx context.Context, count int) context.Context {
	return context.WithValue(ctx, workersKey{}, &workers{size: int64(count)})
}

// Workers returns the count that [WithWorkers] was given, or zero.
func Workers(ctx context.Context) int {
	if w, ok := ctx.Value(workersKey{}).(*workers); ok {
		return int(w.size)
	}
	return 0
}

// Totals is what a computation asked of its model.
type Totals struct {
	Calls int
	Wall  time.Duration // of all the calls together
	// HelperCPU is the processor time of lent workers, which the clock of the
	// computation's own thread misses.
	HelperCPU time.Duration
	// Peak is the most calls that the whole process had under way when one of
	// these began.
	Peak int
}

// A Meter counts the calls of one computation. It is safe for concurrent use,
// and a nil Meter counts and lends nothing.
type Meter struct {
	workers                      *workers
	calls, wall, helperCPU, peak atomic.Int64
}

// Measure begins a computation, which occupies one worker until finish is first
// called.
func Measure(ctx context.Context) (_ context.Context, finish func() Totals) {
	w, ok := ctx.Value(workersKey{}).(*workers)
	if !ok {
		w = &workers{size: 1}
	}
	w.busy.Add(1)
	m := &Meter{workers: w}
	return context.WithValue(ctx, meterKey{}, m), sync.OnceValue(func() Totals {
		w.busy.Add(-1)
		return Totals{
			Calls: int(m.calls.Load()), Wall: time.Duration(m.wall.Load()),
			HelperCPU: time.Duration(m.helperCPU.Load()), Peak: int(m.peak.Load()),
		}
	})
}

// From returns the meter that [Measure] put in the context, or nil.
func From(ctx context.Context) *Meter {
	m, _ := ctx.Value(meterKey{}).(*Meter)
	return m
}

// A Counter is a model that counts its own calls, on the meter of its context.
type Counter interface {
	CountsCalls()
}

// A Call is under way until it is ended.
type Call struct {
	meter *Meter
	began time.Duration
}

// epoch lets a call be timed by the monotonic clock alone, at half the cost of
// time.Now.
var epoch = time.Now()

// Begin notes the start of a call.
func (m *Meter) Begin() Call {
	if m == nil {
		return Call{}
	}
	inFlight := m.workers.inFlight.Add(1)
	for peak := m.peak.Load(); inFlight > peak; peak = m.peak.Load() {
		m.peak.CompareAndSwap(peak, inFlight)
	}
	return Call{m, time.Since(epoch)}
}

// End counts the call.
func (c Call) End() {
	if c.meter == nil {
		return
	}
	c.meter.wall.Add(int64(time.Since(epoch) - c.began))
	c.meter.calls.Add(1)
	c.meter.workers.inFlight.Add(-1)
}
