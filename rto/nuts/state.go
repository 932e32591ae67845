package nuts

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A state begins with its format, the length of warm-up and the number of steps.
const (
	stateFormat = 1
	stateHeader = 3
)

// State returns all that the chain has learnt, and where it stands. It has about
// 3n² numbers under a dense metric, and 9n otherwise.
func (c *Chain) State() []float64 {
	state := []float64{stateFormat, float64(c.options.Warmup), float64(c.steps)}
	for _, x := range c.scalars() {
		state = append(state, *x)
	}
	return append(state, slices.Concat(c.vectors()...)...)
}

// Restore sets the chain to a result of [Chain.State]. If the two chains were made
// from the same arguments, this one continues as the other would, bit for bit.
// After an error the chain is as it was.
func (c *Chain) Restore(state []float64) error {
	scalars, vectors := c.scalars(), c.vectors()
	size := stateHeader + len(scalars)
	for _, x := range vectors {
		size += len(x)
	}
	if len(state) > 0 && state[0] != stateFormat {
		return fmt.Errorf("the NUTS state has format %v, but this version reads format %d", state[0], stateFormat)
	}
	if err := length.Check("the NUTS state", state, size); err != nil {
		return err
	}
	warmup, steps := state[1], state[2]
	if warmup != float64(c.options.Warmup) {
		return fmt.Errorf("the NUTS state is of a chain with %v steps of warm-up, but this one has %d", warmup, c.options.Warmup)
	}
	if steps < 0 || steps != math.Trunc(steps) || !vec.Finite(state[:stateHeader+len(scalars)]) {
		return errors.New("the NUTS state is damaged")
	}
	c.steps, state = int(steps), state[stateHeader:]
	for i, x := range scalars {
		*x = state[i]
	}
	state = state[len(scalars):]
	for _, x := range vectors {
		state = state[copy(x, state):]
	}
	return nil
}

func (c *Chain) scalars() []*float64 {
	return []*float64{&c.at.potential, &c.tuner.size, &c.tuner.updates, &c.tuner.logMean, &c.window.count, &c.window.walls}
}

func (c *Chain) vectors() [][]float64 {
	root, moments := c.path.metric.storage()
	return [][]float64{c.at.x, c.at.v, c.at.gradient, c.path.centre, root, c.window.x, c.window.gradient, moments}
}
