// Package summary holds the stages that reduce the draws of one point to its
// results: diagnostics, summary and timing.
package summary

import (
	"slices"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/record"
)

// A chain is one of a stage's inputs "chain", with its share of the inputs
// "batch".
type chain struct {
	record.Total
	steps   []record.Step
	batches []*pipeline.Entry
}

func readChains(w *pipeline.Work) ([]chain, error) {
	entries, batches := w.Inputs("chain"), w.Inputs("batch")
	chains, each := make([]chain, len(entries)), len(batches)/len(entries)
	for i, e := range entries {
		total, err := record.Totals.One(e)
		if err != nil {
			return nil, err
		}
		steps, err := record.Steps.Read(e)
		if err != nil {
			return nil, err
		}
		chains[i] = chain{total, steps, batches[i*each : (i+1)*each]}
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
func (c chain) readColumns(table record.Table[record.Piece], n, first int, columns [][]float64) error {
	for _, batch := range c.batches {
		pieces, err := table.Chunk(batch, first/record.StripWidth(n))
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
	first, err := record.Headers.One(c.batches[0])
	if err != nil {
		return nil, err
	}
	// Every batch but the last is as long as the first.
	draws, err := record.ReadDraws(c.batches[draw/first.Count])
	if err != nil {
		return nil, err
	}
	return draws[draw%first.Count], nil
}
