package calls

import (
	"runtime"
	"sync"
	"time"

	"github.com/rtolab/rtolab/internal/numeric/cputime"
)

// slowCall is the mean time of a call from which lending pays. Waking a thread
// takes some tens of microseconds.
const slowCall = 200 * time.Microsecond

// Lends reports whether [Meter.Each] may use other goroutines than the caller's.
func (m *Meter) Lends() bool {
	return m != nil && m.workers.size > 1 && m.wall.Load() > m.calls.Load()*int64(slowCall)
}

// A Task does one of several numbered pieces of work.
type Task func(i int) error

// Each runs the tasks 0 to count − 1, on the calling goroutine and, if calls are
// slow, on any workers that are idle. Each of those goroutines calls hire once,
// for a Task with storage of its own.
//
// It fails as a plain loop would: with the error or the panic of the earliest
// task that had one.
func (m *Meter) Each(count int, hire func() Task) error {
	q := &queue{end: count}
	var helpers sync.WaitGroup
	task := hire()
	for i, ok := q.take(); ok; i, ok = q.take() {
		// Workers may have become idle since the last task.
		for left := q.left(); left > 0 && m.Lends() && m.workers.borrow(); left-- {
			helpers.Go(func() { m.help(q, hire()) })
		}
		q.run(task, i)
	}
	helpers.Wait()
	if q.panicked != nil {
		panic(q.panicked)
	}
	return q.err
}

func (w *workers) borrow() bool {
	for busy := w.busy.Load(); busy < w.size; busy = w.busy.Load() {
		if w.busy.CompareAndSwap(busy, busy+1) {
			return true
		}
	}
	return false
}

// help runs tasks until none is left, or a new computation needs the worker.
func (m *Meter) help(q *queue, task Task) {
	defer m.workers.busy.Add(-1)
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	began := cputime.Thread()
	for m.workers.busy.Load() <= m.workers.size {
		i, ok := q.take()
		if !ok {
			break
		}
		q.run(task, i)
	}
	m.helperCPU.Add(int64(cputime.Thread() - began))
}

// A queue hands out the numbers from next up to end. A failure moves end down
// to the task that failed.
type queue struct {
	mu        sync.Mutex
	next, end int
	err       error
	panicked  any
}

func (q *queue) take() (i int, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	i = q.next
	q.next++
	return i, i < q.end
}

func (q *queue) left() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.end - q.next
}

func (q *queue) run(task Task, i int) {
	var err error
	defer func() {
		panicked := recover()
		q.mu.Lock()
		defer q.mu.Unlock()
		if (err != nil || panicked != nil) && i < q.end {
			q.end, q.err, q.panicked = i, err, panicked
		}
	}()
	err = task(i)
}
