package pipeline

import (
	"context"
	"fmt"
	"sync/atomic"
	"testing"
	"time"
)

func TestStagesRunSideBySideOnlyIfTheyFit(t *testing.T) {
	// Two of 40 fit in 100, and one of 150 runs alone.
	for memory, most := range map[int64]int{40: 2, 150: 1} {
		var running, begun atomic.Int64
		g, meet := NewGraph(), meeting(most)
		before := func(ctx context.Context, w *Work) error {
			defer running.Add(-1)
			if now := running.Add(1); now > int64(most) {
				t.Errorf("%d stages of %d bytes ran at once", now, memory)
			}
			time.Sleep(5 * time.Millisecond)
			if begun.Add(1) > int64(most) {
				return nil
			}
			return meet(ctx, w)
		}
		for i := range 4 {
			g.Add(Stage{Name: fmt.Sprint(i), Task: sum{Value: float64(i), Before: before}, Memory: memory})
		}
		check(must(Run(t.Context(), g, newStore(t), Options{Jobs: 4, Memory: 100})).Err())
	}
}
