package calls

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"
)

// slowMeter begins a computation that has seen one slow call.
func slowMeter(ctx context.Context) (*Meter, func() Totals) {
	ctx, finish := Measure(ctx)
	call := From(ctx).Begin()
	time.Sleep(100 * slowCall)
	call.End()
	return From(ctx), finish
}

func TestOnlyIdleWorkersAreLent(t *testing.T) {
	const workers, others = 6, 2
	ctx := WithWorkers(t.Context(), workers)
	for range others {
		_, finish := Measure(ctx)
		defer finish()
	}
	m, finish := slowMeter(ctx)
	// The first tasks end only when all that may run at once have begun.
	var together sync.WaitGroup
	together.Add(workers - others)
	done := make([]int, 20)
	err := m.Each(len(done), func() Task {
		return func(i int) error {
			defer m.Begin().End()
			if i < workers-others {
				together.Done()
				together.Wait()
			}
			done[i]++
			return nil
		}
	})
	totals := finish()
	if err != nil || totals.Calls != 1+len(done) || totals.Peak != workers-others || totals.Wall < 100*slowCall {
		t.Errorf("got %+v, %v", totals, err)
	}
	for i, times := range done {
		if times != 1 {
			t.Errorf("task %d ran %d times", i, times)
		}
	}
	if busy := m.workers.busy.Load(); busy != others {
		t.Errorf("%d workers are still busy", busy)
	}
}

func TestTheEarliestFailureWins(t *testing.T) {
	m, finish := slowMeter(WithWorkers(t.Context(), 4))
	defer finish()
	failLate := func(fail func(i int) error) func() Task {
		later := make(chan struct{})
		return func() Task {
			return func(i int) error {
				switch i {
				case 1:
					<-later
				case 2:
					defer close(later)
				default:
					return nil
				}
				return fail(i)
			}
		}
	}
	if err := m.Each(9, failLate(func(i int) error { return fmt.Errorf("task %d", i) })); err == nil || err.Error() != "task 1" {
		t.Errorf("got %v", err)
	}
	defer func() {
		if got := recover(); got != 1 {
			t.Errorf("recovered %v", got)
		}
	}()
	_ = m.Each(9, failLate(func(i int) error { panic(i) }))
}

func TestWithoutAMeterTasksRunInOrder(t *testing.T) {
	var order []int
	err := From(t.Context()).Each(5, func() Task {
		return func(i int) error {
			order = append(order, i)
			if i == 2 {
				return errors.ErrUnsupported
			}
			return nil
		}
	})
	if !errors.Is(err, errors.ErrUnsupported) || fmt.Sprint(order) != "[0 1 2]" {
		t.Errorf("ran %v, then %v", order, err)
	}
}
