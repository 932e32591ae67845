package summary

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// maxHeld bounds the number of values of one table in memory at once (256 MB).
// A single component is always held whole.
const maxHeld = 32 << 20

// Diagnostics describes the marginals of part Part of Parts of the components.
// It reads "map", "chain" and "batch". Parts run in parallel, and each holds one
// strip of components at a time.
type Diagnostics struct {
	Part  int `json:"part"`
	Parts int `json:"parts"`
}

// Kind implements [pipeline.Task].
func (*Diagnostics) Kind() string { return "diagnostics" }

// Run implements [pipeline.Task].
func (t *Diagnostics) Run(ctx context.Context, w *pipeline.Work) error {
	modes, err := stored.Modes.Read(w.Input("map"))
	if err != nil {
		return err
	}
	chains, err := readChains(w)
	if err != nil {
		return err
	}
	n := len(modes[0].Quantity)
	d := newDiagnoser(chains, modes[0].Quantity)
	d.probed = stored.Probes.Chunks(w.Input("map")) > 0
	var marginals []Marginal
	var byMode []ModeMarginal
	weights := weightsByMode(chains, len(modes))
	strips, width := stored.Strips(n), stored.StripWidth(n)
	for strip := strips * t.Part / t.Parts; strip < strips*(t.Part+1)/t.Parts; strip++ {
		end := min(n, (strip+1)*width)
		for first := strip * width; first < end; first += d.width {
			count := min(d.width, end-first)
			if err := d.load(first, count); err != nil {
				return err
			}
			for j := range count {
				if err := ctx.Err(); err != nil {
					return err
				}
				marginals = append(marginals, d.describe(first, j))
				for k, own := range weights {
					byMode = append(byMode, describeMode(k, d.column(0, j, 0, len(chains)), own))
				}
			}
		}
	}
	return cmp.Or(Posterior.Write(w, marginals...), modeMarginals.WriteSome(w, byMode))
}

// A diagnoser holds a few components of all draws. A column runs through the
// draws of one chain after another.
type diagnoser struct {
	chains        []chain
	mode, weights []float64
	length, width int
	probed        bool // whether there are draws of the prior to compare the tails with
	tables        []stored.Table[stored.Piece]
	columns       [][]float64 // for each table, width columns end to end
	states        [][]float64 // for each table, each chain's path through it
	workspace     diagnostics.Workspace
}

func newDiagnoser(chains []chain, mode []float64) *diagnoser {
	d := &diagnoser{chains: chains, mode: mode, length: len(chains[0].steps), tables: []stored.Table[stored.Piece]{stored.Draws}}
	d.width = max(1, min(stored.StripWidth(len(mode)), maxHeld/(d.length*len(chains))))
	if chains[0].BlockLength > 1 {
		d.tables = append(d.tables, stored.Means, stored.Variances)
	}
	for range d.tables {
		d.columns = append(d.columns, make([]float64, d.width*len(chains)*d.length))
	}
	for range len(chains) * len(d.tables) {
		d.states = append(d.states, make([]float64, d.length))
	}
	if chains[0].Weighted {
		d.weights = diagnostics.Normalize(logWeights(chains))
	}
	return d
}

// column returns the j-th loaded component of a table, in the given chains.
func (d *diagnoser) column(table, j, firstChain, chains int) []float64 {
	return d.columns[table][(j*len(d.chains)+firstChain)*d.length:][:chains*d.length]
}

func (d *diagnoser) load(first, count int) error {
	columns := make([][]float64, count)
	for t, table := range d.tables {
		for c, chain := range d.chains {
			for j := range columns {
				columns[j] = d.column(t, j, c, 1)
			}
			if err := chain.readColumns(table, len(d.mode), first, columns); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *diagnoser) describe(first, j int) Marginal {
	mode := d.mode[first+j]
	s := d.summarize(j, mode)
	m := Marginal{
		Mode: mode, Mean: s.Mean, SD: s.SD, Q05: s.Q05, Q50: s.Q50, Q95: s.Q95,
		ESS: s.ESS.X, MCSE: s.MCSE.X, SDMCSE: s.SDMCSE.X, BulkESS: s.BulkESS.X, TailESS: s.TailESS.X, RHat: s.RHat.X,
		WeightedMean: math.NaN(), WeightedSD: math.NaN(), WeightedMCSE: math.NaN(),
		Reason: cmp.Or(s.ESS.Reason, s.RHat.Reason, s.BulkESS.Reason, s.TailESS.Reason, s.SDMCSE.Reason),
	}
	if d.probed {
		m.TailShare = tailShare(d.states[:len(d.chains)], m.Mean, m.SD)
	}
	if d.weights != nil {
		means := min(1, len(d.tables)-1) // a draw that stands for itself alone is its own mean
		m.WeightedMean, m.WeightedSD, m.WeightedMCSE = diagnostics.WeightedMoments(d.column(means, j, 0, len(d.chains)), d.weights)
		if means > 0 {
			m.WeightedSD = math.Hypot(m.WeightedSD, math.Sqrt(floats.Dot(d.column(2, j, 0, len(d.chains)), d.weights)))
		}
	}
	return m
}

func (d *diagnoser) summarize(j int, mode float64) diagnostics.Summary {
	k := len(d.chains)
	for t, start := range []float64{mode, mode, 0}[:len(d.tables)] {
		for c, chain := range d.chains {
			chain.follow(d.states[t*k+c], d.column(t, j, c, 1), start)
		}
	}
	if len(d.tables) == 1 {
		return d.workspace.Summarize(d.states)
	}
	blocks := make([]diagnostics.Blocks, k)
	for c := range blocks {
		blocks[c] = diagnostics.Blocks{Length: d.chains[0].BlockLength, Last: d.states[c], Means: d.states[k+c], Variances: d.states[2*k+c]}
	}
	return d.workspace.SummarizeBlocks(blocks)
}
