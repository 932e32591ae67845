package autosampler

import (
	"cmp"
	"context"
	"fmt"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Shares of the pilot's draws that its importance ESS is compared with.
const (
	// Below this, a draw of NUTS at some 20 gradients is the cheaper way to an
	// effective one. RTO keeps under 0.05 on the Poisson benchmark.
	collapsed = 0.1
	// Above this, adapting has little left to gain. It takes the heat problem from
	// 0.45 to about 0.8.
	even = 0.65
)

// With this many parameters, uneven weights come from many mild nonlinearities, which
// adapting removes. With fewer they come from one strong one.
const manyParameters = 100

// Pilot chooses the sampler.
func (s *settings) Pilot(_ context.Context, from *draw.Setup, trial draw.Trial, w *pipeline.Work) error {
	choice, reason := s.choose(from, trial.Proposals)
	name := map[string]string{plain: "RTO", adapting: "RTO with adaptation", markov: "NUTS"}[choice]
	return cmp.Or(
		stored.Table[stored.Note](choice).Write(w),
		stored.Notes.Write(w, stored.Note{Text: fmt.Sprintf("auto used %s, because in a pilot of %d draws of RTO %s.", name, len(trial.Proposals), reason)}),
	)
}

func (s *settings) choose(from *draw.Setup, proposals []stored.Proposal) (choice, reason string) {
	var failed, reversed int
	logWeights := make([]float64, len(proposals))
	for i, p := range proposals {
		logWeights[i] = p.LogWeight
		if p.Failed() {
			failed++
		}
		if p.Reversed {
			reversed++
		}
	}
	weights := diagnostics.Importance(logWeights)
	share := weights.ESS.X / float64(len(proposals))
	kept := fmt.Sprintf("the weights kept %.0f%% of them", 100*share)
	adaptable := s.MayAdapt && share < even
	switch {
	case failed > 0:
		reason = fmt.Sprint(failed, " of the solves failed")
	case reversed > 0:
		reason = fmt.Sprint("the determinant changed sign in ", reversed)
	case !(share >= collapsed):
		reason = kept + ", which is too few"
	case weights.HeavyTailed() && (!adaptable || len(from.Modes[0].V) < manyParameters):
		reason = fmt.Sprintf("the weights had a heavy tail (Pareto k = %.2f)", weights.ParetoK.X)
	case adaptable:
		return adapting, "every solve succeeded, but " + kept + " and no more"
	default:
		return plain, "every solve succeeded and " + kept
	}
	if stored.OthersMatter(from.Laplaces) && share >= collapsed {
		return plain, reason + ", but NUTS might miss all modes but one"
	}
	return markov, reason
}
