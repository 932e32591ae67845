//go:build unix

package pipeline

import (
	"context"
	"fmt"
	"runtime"
	"syscall"
	"testing"
	"time"
)

// reportCPU returns a function that reports the processor time used since, which
// says more than the clock does on a busy machine.
func reportCPU(b *testing.B) func() {
	used := func() time.Duration {
		var usage syscall.Rusage
		check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	start := used()
	return func() { b.ReportMetric(float64(used()-start)/1e6/float64(b.N), "cpu-ms/op") }
}

// A batch has about as many settings as a batch of draws.
type batch struct {
	Model struct {
		Kind            string
		Elements        [2]int
		Times           []float64
		Gamma, Variance float64
	}
	Sampler struct {
		Kind                 string
		Threshold, Tolerance float64
		Iterations           int
	}
	Sigma                     float64
	Seed, Point, First, Count int
	Chunks, Rows, Width       int
}

func (batch) Kind() string { return "batch" }

func (b batch) Run(_ context.Context, w *Work) error {
	rows := make([]number, b.Rows)
	for i := range rows {
		rows[i] = number{float64(b.Point), make([]float64, b.Width)}
	}
	for range b.Chunks {
		if err := Write(w, "draws", rows); err != nil {
			return err
		}
	}
	return nil
}

// largeSweep has 1,000 points of 100 stages.
func largeSweep() *Graph {
	g, code := NewGraph(), make([]Code, 16)
	for i := range code {
		code[i] = Code{fmt.Sprint("internal/package", i), Key{byte(i)}.String()}
	}
	for point := range 1000 {
		stage := func(i int, inputs ...Input) Input {
			task := batch{Point: point, First: i, Chunks: 1, Rows: 1}
			task.Model.Times = []float64{0.1, 0.2, 0.3, 0.4, 0.5}
			return Input{"draws", g.Add(Stage{Name: fmt.Sprintf("sweep/%d/batch/%d", point, i), Task: task, Code: code, Inputs: inputs})}
		}
		subspace, batches := stage(0), make([]Input, 98)
		for i := range batches {
			batches[i] = stage(1+i, subspace)
		}
		stage(99, batches...)
	}
	return g
}

// BenchmarkLargeGraph includes building the graph. MB-process is all the memory
// that Go has ever taken from the system, for filling the cache too.
func BenchmarkLargeGraph(b *testing.B) {
	store := newStore(b)
	measure := func(name string, action func(*Graph)) {
		b.Run(name, func(b *testing.B) {
			defer reportCPU(b)()
			for b.Loop() {
				action(largeSweep())
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "MB-process")
		})
	}
	plan := func(want Action) func(*Graph) {
		return func(g *Graph) {
			if steps := must(Plan(g, store)); len(steps) != 100_000 || steps[0].Action != want {
				b.Errorf("%d steps, the first %v", len(steps), steps[0].Action)
			}
		}
	}
	measure("plan-empty", plan(Compute))
	check(must(Run(b.Context(), largeSweep(), store, Options{})).Err())
	measure("plan-cached", plan(Reuse))
	measure("run-cached", func(g *Graph) {
		check(store.Close())
		if n := must(Run(b.Context(), g, store, Options{})).Count(Cached); n != 100_000 {
			b.Errorf("%d stages were cached", n)
		}
	})
}

// BenchmarkChunks moves draws through the page cache in chunks of 128 KB.
func BenchmarkChunks(b *testing.B) {
	task := batch{Chunks: 128, Rows: 100, Width: 160}
	chunkSize, store := int64(8*task.Rows*task.Width), newStore(b)
	write := func() *Entry {
		task.Seed++
		g := NewGraph()
		s := g.Add(Stage{Task: task})
		return must(Run(b.Context(), g, store, Options{})).Entry(s)
	}
	b.Run("write", func(b *testing.B) {
		b.SetBytes(chunkSize * int64(task.Chunks))
		defer reportCPU(b)()
		for b.Loop() {
			check(store.discard(write().Key()))
		}
	})
	b.Run("read", func(b *testing.B) {
		b.SetBytes(chunkSize)
		b.ReportAllocs()
		e := write()
		defer reportCPU(b)()
		for i := 0; b.Loop(); i++ {
			must(ReadChunk[number](e, "draws", i%task.Chunks))
		}
	})
}
