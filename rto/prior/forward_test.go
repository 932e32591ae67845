package prior

import (
	"context"
	"errors"
	"testing"

	"github.com/rtolab/rtolab/rto"
)

// slowModel is the identity, until its context ends.
type slowModel struct{ err func() error }

func (slowModel) Dims() (n, m int) { return 1, 1 }

func (s slowModel) Evaluate(y, u []float64) error {
	copy(y, u)
	return s.err()
}

func (slowModel) WithContext(ctx context.Context) rto.Model { return slowModel{ctx.Err} }

func TestComposePassesOnTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	model, y := Transform{{}}.Compose(slowModel{t.Context().Err}), []float64{0}
	if err := model.(rto.Interruptible).WithContext(ctx).Evaluate(y, []float64{1}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if model.Evaluate(y, []float64{1}) != nil || model.Evaluate(y, []float64{1, 2}) == nil {
		t.Error("the original was cancelled too, or took a point of the wrong length")
	}
}
