// Package matern builds Gaussian priors for fields on any points in one to three
// dimensions. The correlation at distance d is
//
//	2^(1−ν)/Γ(ν)·xᵛ·K_ν(x),  x = √(8ν)·d/length.
//
// The points are ordered so that each is about the farthest from those before, and
// each is conditioned on a few of its predecessors (Vecchia's approximation).
// That gives a sparse triangular inverse square root of the covariance, with no
// effect of a boundary. [Factorize] computes it, and [Factor.Prior] applies it.
package matern

import (
	"context"
	"fmt"
	"math"
	"runtime"

	"golang.org/x/sync/errgroup"
)

const (
	// Below this range a field is close to white noise. Above it the correlation
	// is close to a Gaussian, for which the approximation needs too many neighbours.
	leastSmoothness = 0.1
	mostSmoothness  = 10

	// blockSize is the rows of one task, a few milliseconds of work.
	blockSize = 256
)

// Options describe the correlation of a field.
type Options struct {
	Length     float64 // at this distance the correlation is about 0.14
	Smoothness float64 // ν, from 0.1 to 10
	Workers    int     // 0 means one for each processor; the result does not depend on it
}

// Check returns the error that [Factorize] would return for these options.
func (o Options) Check() error {
	switch {
	case !(o.Length > 0 && o.Length <= math.MaxFloat64):
		return fmt.Errorf("the correlation length is %v; it must be positive and finite", o.Length)
	case !(o.Smoothness >= leastSmoothness && o.Smoothness <= mostSmoothness):
		return fmt.Errorf("the smoothness is %v; it must be between %v and %v", o.Smoothness, leastSmoothness, mostSmoothness)
	}
	return nil
}

// Factorize returns the factor of a field of standard deviation 1, whose
// covariance is within 0.02 of the exact one. It measures that on a sample of the
// points, and conditions on more neighbours where it must.
//
// Points may repeat, and the length may be far above their spacing: the field
// includes white noise with a standard deviation of 10⁻⁵, which keeps the factor
// invertible.
func Factorize(ctx context.Context, points Points, options Options) (*Factor, error) {
	f, err := newField(ctx, points, options)
	if err != nil {
		return nil, err
	}
	return f.factorizeWithin(ctx, efforts(), tolerance)
}

// A field holds what every attempt at a factor needs.
type field struct {
	sites       []site
	tree        *tree
	order       []int32
	correlation *correlation
	workers     int
}

func newField(ctx context.Context, points Points, options Options) (*field, error) {
	if err := points.check(); err != nil {
		return nil, err
	}
	if err := options.Check(); err != nil {
		return nil, err
	}
	sites, err := points.sites(options.Length)
	if err != nil {
		return nil, err
	}
	tree, err := newTree(ctx, sites)
	if err != nil {
		return nil, err
	}
	order, least, err := tree.maximin(ctx)
	if err != nil {
		return nil, err
	}
	f := &field{sites, tree, order, newCorrelation(options.Smoothness, least), options.Workers}
	if f.workers <= 0 {
		f.workers = runtime.GOMAXPROCS(0)
	}
	return f, nil
}

// each runs tasks 0 to n − 1 on the workers, until the context ends.
func (f *field) each(ctx context.Context, n int, task func(int)) error {
	var group errgroup.Group
	group.SetLimit(f.workers)
	for i := 0; i < n && ctx.Err() == nil; i++ {
		group.Go(func() error {
			task(i)
			return nil
		})
	}
	_ = group.Wait() // No task fails.
	return ctx.Err()
}

func (f *field) factorize(ctx context.Context, e effort) (*Factor, error) {
	n := len(f.order)
	blocks := make([]Factor, (n+blockSize-1)/blockSize)
	err := f.each(ctx, len(blocks), func(b int) {
		r := newRegression(f, e)
		for rank := b * blockSize; rank < min(n, (b+1)*blockSize); rank++ {
			r.appendRow(&blocks[b], rank)
		}
	})
	if err != nil {
		return nil, err
	}
	size := 0
	for _, block := range blocks {
		size += len(block.Weights)
	}
	factor := &Factor{Order: f.order, Neighbours: make([]int32, 0, size), Weights: make([]float64, 0, size)}
	for _, block := range blocks {
		for _, end := range block.Ends {
			factor.Ends = append(factor.Ends, int32(len(factor.Weights))+end)
		}
		factor.Spreads = append(factor.Spreads, block.Spreads...)
		factor.Neighbours = append(factor.Neighbours, block.Neighbours...)
		factor.Weights = append(factor.Weights, block.Weights...)
	}
	return factor, nil
}
