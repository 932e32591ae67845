package experiment

import (
	"cmp"
	"math"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/model"
)

const (
	maxStoredDraws = 50_000_000 // of all chains of a point
	maxBatchValues = 1 << 28    // 2 GB
	batchValues    = 1 << 22    // 32 MB, by default
	batchSeconds   = 4          // by default
)

// Sampler is the [sampler] table.
type Sampler struct {
	samplerKeys
	Method
}

// samplerKeys are those that all kinds have.
type samplerKeys struct {
	Kind      string  `toml:"kind"`
	Draws     int     `toml:"draws" min:"1" max:"1e11"`
	Chains    int     `toml:"chains" min:"1" max:"256"`
	BatchKey  int     `toml:"batch" min:"1"`
	Thin      int     `toml:"thin" min:"1"`
	TargetESS float64 `toml:"target_ess" positive:"true"`
}

// A Method is one kind's settings, and how they are run.
type Method struct {
	Settings draw.Sampler
	Job      draw.Job // without its seed
	Plan     draw.Plan
	Batch    int // the steps of one stage
	Stored   int // the draws that are stored of each chain
	Choices  []Choice
	// Calls is the rough number of calls that a draw or step makes of a black-box model.
	Calls float64
}

// A Choice is a method that the pilot of another may pick.
type Choice struct {
	Name string
	Method
}

// sampler decodes the [sampler] table t. It returns the settings of every kind,
// the chosen one first.
func (l *loader) sampler(p *Point, root, t *settings.Table) (all []draw.Sampler, err error) {
	keys := samplerKeys{Kind: "rto", Draws: 1000, Chains: 1, Thin: 1}
	rest, err := t.DecodeKnown(&keys)
	if err != nil {
		return nil, err
	}
	// A kind ignores the keys of other kinds, so that a sweep may run over kinds.
	var valid []string
	chosen, unused := -1, rest
	for i, kind := range l.Samplers {
		valid, all = append(valid, kind.Name), append(all, kind.New())
		if kind.Name == keys.Kind {
			chosen = i
		}
		if _, err := rest.DecodeKnown(all[i]); err != nil {
			return nil, err
		}
		if unused, err = unused.DecodeKnown(all[i]); err != nil {
			return nil, err
		}
	}
	if err := unused.Decode(&struct{}{}); err != nil {
		return nil, err
	}
	if chosen < 0 {
		return nil, unknown(root, "sampler.kind", keys.Kind, valid)
	}
	p.Sampler.samplerKeys = keys
	if p.Sampler.Method, err = l.method(p, keys.Kind, all[chosen]); err != nil {
		return nil, placed(root, "sampler", err)
	}
	p.Subspace = p.Sampler.Plan.SVD.Needed
	return append([]draw.Sampler{all[chosen]}, all...), nil
}

func (l *loader) method(p *Point, kind string, sampler draw.Sampler) (m Method, err error) {
	keys := p.Sampler.samplerKeys
	m = Method{Settings: sampler}
	if m.Plan, err = sampler.Plan(draw.Subject{Size: p.Size, Cost: p.Cost, Draws: keys.Draws, Chains: keys.Chains, Seed: p.Seed, UnknownScales: p.UnknownScales}); err != nil {
		return m, err
	}
	if m.Job, err = draw.NewJob(p.Problem, l.Samplers, kind, sampler); err != nil {
		return m, err
	}
	// A black box seldom has cheap derivatives, so a Jacobian adds a call or two a parameter.
	m.Calls = m.Plan.Seconds / p.Cost.Seconds * (1 + float64(min(p.Size, max(p.Observations, 32)))/12)
	if err := m.thin(keys); err != nil {
		return m, err
	}
	n, steps := max(p.Size, 1), m.Plan.Schedule.BlockLength // for each stored draw
	m.sizeBatches(p)
	switch {
	case m.Stored*keys.Thin*keys.Chains > maxStoredDraws:
		return m, model.Invalidf("draws", "%d draws in all chains; the limit is %d", m.Stored*keys.Thin*keys.Chains, maxStoredDraws)
	case float64(min(m.Batch/steps, m.Stored))*float64(n) > maxBatchValues:
		return m, model.Invalidf("batch", "a batch would hold over 2 GB of draws; give at most %d", maxBatchValues/n*steps)
	}
	for _, c := range m.Plan.Choices {
		chosen, err := l.method(p, c.Kind, c.Sampler)
		if err != nil {
			return m, err
		}
		m.Choices = append(m.Choices, Choice{c.Name, chosen})
	}
	return m, nil
}

// thin makes each stored draw stand for sampler.thin times as many steps.
func (m *Method) thin(keys samplerKeys) error {
	// Quantiles and R-hat come from the stored draws alone.
	const leastStored = 100
	s := &m.Plan.Schedule
	if _, markov := m.Settings.(draw.Markov); !markov {
		*s = draw.Schedule{Blocks: keys.Draws, BlockLength: 1}
	}
	switch {
	case keys.Draws%keys.Thin != 0:
		return model.Invalidf("thin", "sampler.draws, %d, must be a multiple of it", keys.Draws)
	case keys.Thin > 1 && s.Blocks/keys.Thin < leastStored:
		return model.Invalidf("thin", "this leaves %d draws of a chain, too few for its diagnostics; give at most %d", s.Blocks/keys.Thin, max(1, s.Blocks/leastStored))
	}
	s.BurnIn += s.Blocks % keys.Thin * s.BlockLength
	s.Blocks, s.BlockLength = s.Blocks/keys.Thin, s.BlockLength*keys.Thin
	m.Stored = s.Blocks
	return nil
}

// sizeBatches makes a batch a round number of draws that takes a few seconds and
// little memory. Up to ten million draws it does not depend on their number, so that
// raising it reuses the finished batches.
func (m *Method) sizeBatches(p *Point) {
	most := float64(batchValues / max(p.Size, 1) * m.Plan.Schedule.BlockLength)
	if _, markov := m.Settings.(draw.Markov); !markov {
		most = min(most, max(1000*float64(p.Sampler.Thin), float64(p.Sampler.Draws)/10_000))
	}
	m.Batch = cmp.Or(p.Sampler.BatchKey, roundDown(min(most, batchSeconds/m.Plan.Seconds)))
}

// Measured puts the wall seconds of one call in place of a guessed cost. That sizes
// the stages, and changes no result.
func (p *Point) Measured(seconds float64) {
	// No more batches than the limit on stages allows for.
	least := p.Sampler.Chains * p.Sampler.Draws / 100_000
	var resize func(*Method)
	resize = func(m *Method) {
		m.Plan.Seconds = max(m.Calls*seconds, 1e-6)
		m.sizeBatches(p)
		m.Batch = cmp.Or(p.Sampler.BatchKey, max(m.Batch, least))
		for i := range m.Choices {
			resize(&m.Choices[i].Method)
		}
	}
	resize(&p.Sampler.Method)
}

// roundDown returns 1, 2.5 or 5 times a power of ten, and at least 1.
func roundDown(x float64) int {
	decade := math.Pow10(int(math.Log10(max(x, 1))))
	for _, round := range []float64{5, 2.5} {
		if round*decade <= x {
			return int(round * decade)
		}
	}
	return int(decade)
}
