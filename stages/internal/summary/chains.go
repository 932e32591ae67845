// Package summary reduces the draws of one point to its results, in the stages
// chain, diagnostics, summary and timing. It also defines those results, which are
// all that tables, figures and expectations read.
package summary

import (
	"slices"
	"sort"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// A chain is one of those in a stage's input "chain", with its share of the inputs
// "batch".
type chain struct {
	stored.Total
	steps   []stored.Step
	batches []*pipeline.Entry
}

func readChains(w *pipeline.Work) ([]chain, error) {
	totals, err := stored.Totals.Read(w.Input("chain"))
	if err != nil {
		return nil, err
	}
	chains := make([]chain, len(totals))
	for c, total := range totals {
		steps, err := stored.Steps.Chunk(w.Input("chain"), c)
		if err != nil {
			return nil, err
		}
		chains[c] = chain{total, steps, share(w.Inputs("batch"), c, len(totals))}
	}
	return chains, nil
}

// logWeights returns those of all proposals of all chains.
func logWeights(chains []chain) []float64 {
	all := make([]float64, 0, len(chains)*len(chains[0].steps))
	for _, c := range chains {
		for _, step := range c.steps {
			all = append(all, step.LogWeight)
		}
	}
	return all
}

// readColumns stores component first+j of draw i in columns[j][i]. It reads no
// more batches than the columns need. The components lie in one strip.
func (c chain) readColumns(table stored.Table[stored.Piece], n, first int, columns [][]float64) error {
	for _, batch := range c.batches {
		pieces, err := table.Chunk(batch, first/stored.StripWidth(n))
		if err != nil {
			return err
		}
		// Eight draws at a time fill a cache line of each column.
		for tile := range slices.Chunk(pieces, 8) {
			for j, column := range columns {
				for i := range tile {
					if p := &tile[i]; p.Draw < len(column) {
						column[p.Draw] = p.Values[first+j-p.First]
					}
				}
			}
		}
		if pieces[len(pieces)-1].Draw+1 >= len(columns[0]) {
			break
		}
	}
	return nil
}

// follow stores the chain's first states in dst, given the draws and the MAP
// point in one component.
func (c chain) follow(dst, draws []float64, mode float64) {
	for i := range dst {
		if state := c.steps[i].State; state == rto.Start {
			dst[i] = mode
		} else {
			dst[i] = draws[state]
		}
	}
}

// state returns all components of the chain's state at a step.
func (c chain) state(step int, mode []float64) ([]float64, error) {
	draw := c.steps[step].State
	if draw == rto.Start {
		return mode, nil
	}
	// Batches are in order, so bisection reads few of their headers.
	var header stored.Header
	var err error
	read := func(i int) {
		if err == nil {
			header, err = stored.Headers.One(c.batches[i])
		}
	}
	i := sort.Search(len(c.batches)-1, func(i int) bool {
		read(i)
		return draw < header.First+header.Count
	})
	read(i)
	if err != nil {
		return nil, err
	}
	draws, err := stored.ReadDraws(c.batches[i])
	if err != nil {
		return nil, err
	}
	return draws[draw-header.First], nil
}
