package nuts

import (
	"context"
	"errors"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// A point is a position, with all that the target says of it.
type point struct {
	x, v      []float64
	gradient  []float64 // ∇U with respect to x
	potential float64   // U, or +Inf where the density is zero
}

func newPoint(n int) point {
	return point{x: make([]float64, n), v: make([]float64, n), gradient: make([]float64, n)}
}

func (z *point) set(from *point) {
	copy(z.x, from.x)
	copy(z.v, from.v)
	copy(z.gradient, from.gradient)
	z.potential = from.potential
}

func (z *point) defined() bool { return !math.IsInf(z.potential, 1) }

// A particle is a point with a momentum.
type particle struct {
	point
	p []float64
}

func newParticle(n int) particle { return particle{newPoint(n), make([]float64, n)} }

func (z *particle) launch(from *point, momentum []float64) {
	z.set(from)
	copy(z.p, momentum)
}

func (z *particle) energy() float64 { return z.potential + vec.Dot(z.p, z.p)/2 }

// A stride is a signed step size, with the sine and cosine of its rotation.
type stride struct{ size, sin, cos float64 }

func newStride(size float64) stride {
	sin, cos := math.Sincos(size)
	return stride{size, sin, cos}
}

func (s stride) reversed() stride { return stride{-s.size, -s.sin, s.cos} }

// An integrator follows Hamilton's equations for a target.
type integrator struct {
	target Target
	centre []float64
	metric metric

	work      []float64
	gradients int // calls of the target
}

// evaluate fills in a point from its x.
func (in *integrator) evaluate(ctx context.Context, z *point) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	z.potential = math.Inf(1)
	in.metric.color(z.v, in.centre, z.x)
	prior := vec.Dot(z.v, z.v) / 2
	if !finite(prior) {
		return nil
	}
	in.gradients++
	likelihood, err := in.target.Potential(in.work, z.v)
	if errors.Is(err, rto.ErrUndefined) {
		return nil
	}
	if err != nil {
		return err
	}
	vec.Axpy(in.work, 1, z.v)
	in.metric.colorAdjoint(z.gradient, in.work)
	if finite(likelihood) && vec.Finite(z.gradient) {
		z.potential = prior + likelihood
	}
	return nil
}

// advance takes one step: half a kick, the rotation, and half a kick. It is
// reversible and preserves volume. If the new point is not defined, its momentum
// means nothing.
func (in *integrator) advance(ctx context.Context, z *particle, s stride) error {
	in.kick(z, s.size/2)
	vec.Axpby(in.work, s.cos, z.x, s.sin, z.p)
	vec.Axpby(z.p, s.cos, z.p, -s.sin, z.x)
	z.x, in.work = in.work, z.x
	if err := in.evaluate(ctx, &z.point); err != nil || !z.defined() {
		return err
	}
	in.kick(z, s.size/2)
	return nil
}

// kick applies the force that the rotation leaves out.
func (in *integrator) kick(z *particle, duration float64) {
	vec.Axpby(in.work, 1, z.x, -1, z.gradient)
	vec.Axpy(z.p, duration, in.work)
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
