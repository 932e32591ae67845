package rto

import "context"

// An Interruptible is a [Model] whose calls are slow enough to be worth
// stopping halfway. A model that wraps another should pass the context on.
type Interruptible interface {
	// WithContext returns the same model, with the same optional abilities,
	// whose calls and linearizations return the error of ctx soon after it ends.
	// The receiver is not changed.
	WithContext(ctx context.Context) Model
}

// WithContext returns the same problem under ctx, in place of any context that
// it had. Once ctx has ended, every evaluation returns its error, and so does
// every sampler made from the problem. A call that is under way finishes first,
// unless the model is [Interruptible].
func (p *Problem) WithContext(ctx context.Context) *Problem {
	bound := *p
	bound.ctx = ctx
	if slow, ok := p.model.(Interruptible); ok {
		bound.setModel(slow.WithContext(ctx))
	}
	return &bound
}
