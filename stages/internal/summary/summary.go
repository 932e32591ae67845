package summary

import (
	"context"
	"errors"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Summary gathers the results of one point. It reads "mesh", "data", "map",
// "svd" and "pilot" if there are any, "chain", "batch" and "diagnostics".
type Summary struct {
	TargetESS float64 `json:"sampler.target_ess"`
}

// Kind implements [pipeline.Task].
func (*Summary) Kind() string { return "summary" }

// inputs is what a Summary reads.
type inputs struct {
	layout     stored.Layout
	data       stored.Data
	truth      stored.Fields
	modes      []stored.Mode
	mode       stored.Mode // the best
	search     stored.Search
	roughness  *rto.Roughness
	importance diagnostics.Weights // if the chains have weights
	probes     []stored.Probe
	byMode     []ModeMarginal
	spectrum   []singularValue
	notes      []stored.Note
	chains     []chain
	marginals  []Marginal
	mixing     []Marginal // those that tell how the chains mix
}

type singularValue struct {
	Mode   int     `arrow:"mode"`
	Lambda float64 `arrow:"lambda"`
}

func readInputs(w *pipeline.Work) (*inputs, error) {
	p := &inputs{}
	var errs [12]error
	p.layout, errs[0] = stored.ReadLayout(w.Input("mesh"))
	p.data, errs[1] = stored.ReadData(w.Input("data"))
	p.truth, errs[2] = stored.Truth.Read(w.Input("data"))
	p.modes, errs[3] = stored.Modes.Read(w.Input("map"))
	p.spectrum, errs[4] = stored.Table[singularValue](stored.Triplets).Read(w.Input("svd"))
	p.notes, errs[5] = stored.Notes.ReadAll(w.Inputs("pilot"))
	p.chains, errs[6] = readChains(w)
	p.marginals, errs[7] = Posterior.ReadAll(w.Inputs("diagnostics"))
	p.search, errs[8] = stored.Searches.One(w.Input("map"))
	p.byMode, errs[9] = modeMarginals.ReadAll(w.Inputs("diagnostics"))
	p.roughness, errs[10] = stored.ReadRoughness(w.Input("map"))
	p.probes, errs[11] = stored.Probes.Read(w.Input("map"))
	if err := errors.Join(errs[:]...); err != nil {
		return nil, err
	}
	p.mode = p.modes[0]
	if c := p.chains[0]; c.Weighted && c.BlockLength == 1 {
		p.importance = diagnostics.Importance(logWeights(p.chains))
	} else if c.Weighted {
		all, err := solves(w.Inputs("batch"))
		if err != nil {
			return nil, err
		}
		p.importance = diagnostics.Importance(weightsOf(all))
	}
	for j := range p.marginals {
		p.marginals[j].Name = p.layout.Names[j]
		if p.judged(j) {
			p.mixing = append(p.mixing, p.marginals[j])
		}
	}
	return p, nil
}

// Run implements [pipeline.Task].
func (t *Summary) Run(_ context.Context, w *pipeline.Work) error {
	p, err := readInputs(w)
	if err != nil {
		return err
	}
	measured := &Point{Measures: p.measures()}
	warnings := p.warnings(measured, t.TargetESS)
	return errors.Join(
		Measures.Write(w, append(measured.Measures, Measure{Quantity: WarningCount, Value: float64(len(warnings))})...),
		Warnings.WriteSome(w, warnings),
		Posterior.Write(w, p.marginals...),
		Overviews.Write(w, Overview{p.chains[0].Sampler}),
		stored.Notes.WriteSome(w, append(p.notes, p.modeNotes()...)),
		modeSummaries.Write(w, p.modeSummaries()...),
		p.layout.Write(w),
	)
}
