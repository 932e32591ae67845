package summary

import (
	"math"
	"slices"

	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/stages/internal/record"
	"github.com/rtolab/rtolab/stages/internal/result"
)

// A point has converged if no split R-hat is above maxRHat and the median ESS
// is at least minESS, below which R-hat and the ESS are themselves unreliable.
// The usual 1.01 is for one quantity; the largest of thousands passes it by
// chance.
const (
	maxRHat = 1.05
	minESS  = 100
)

// total adds up the chains.
func (p *point) total() record.Total {
	sum, k := p.chains[0].Total, float64(len(p.chains))
	for _, c := range p.chains[1:] {
		sum.Steps += c.Steps
		sum.Acceptance += c.Acceptance
		sum.AcceptanceError = math.Hypot(sum.AcceptanceError, c.AcceptanceError)
		sum.LongestStay = max(sum.LongestStay, c.LongestStay)
		sum.Failed += c.Failed
		sum.Undefined += c.Undefined
		sum.Reversed += c.Reversed
		sum.Iterations += c.Iterations
		sum.ForwardEvals += c.ForwardEvals
		sum.JacobianProducts += c.JacobianProducts
	}
	sum.Acceptance, sum.AcceptanceError = sum.Acceptance/k, sum.AcceptanceError/k
	return sum
}

func (p *point) measures() []result.Measure {
	t := p.total()
	count := func(q result.Quantity, n int) result.Measure { return result.Measure{Quantity: q, Value: float64(n)} }
	perDraw := func(q result.Quantity, n int) result.Measure {
		return result.Measure{Quantity: q, Value: float64(n) / float64(t.Steps)}
	}
	median := p.ess(result.MedianESS, 0.5, func(m result.Marginal) float64 { return m.ESS })
	rHat := p.across(result.RHat, 1, func(m result.Marginal) float64 { return m.RHat })
	fraction, converged := median, count(result.Converged, 0)
	fraction.Quantity, fraction.Value, fraction.Error = result.ESSFraction, median.Value/float64(t.Steps), median.Error/float64(t.Steps)
	if rHat.Value <= maxRHat && median.Value >= minESS {
		converged.Value = 1
	}
	rank, step := count(result.Rank, t.Rank), result.Measure{Quantity: result.StepSize, Value: t.StepSize}
	if t.Rank < 0 {
		rank = result.Undefined(result.Rank, "the sampler has no subspace")
	}
	if math.IsNaN(t.StepSize) {
		step = result.Undefined(result.StepSize, "the sampler has no step size")
	}
	acceptance := result.Measure{Quantity: result.Acceptance, Value: t.Acceptance}
	if !math.IsNaN(t.AcceptanceError) {
		acceptance.Error = t.AcceptanceError
	}
	return append(p.weights(),
		count(result.Size, len(p.marginals)), count(result.Observations, len(p.mode.F)), rank,
		count(result.Draws, p.chains[0].Steps), count(result.Chains, len(p.chains)),
		acceptance, median, fraction, rHat, converged, step,
		p.ess(result.LeastESS, 0, func(m result.Marginal) float64 { return m.ESS }),
		p.ess(result.BulkESS, 0, func(m result.Marginal) float64 { return m.BulkESS }),
		p.ess(result.TailESS, 0, func(m result.Marginal) float64 { return m.TailESS }),
		perDraw(result.Iterations, t.Iterations), perDraw(result.ForwardEvals, t.ForwardEvals),
		perDraw(result.JacobianProducts, t.JacobianProducts),
		count(result.Failed, t.Failed), count(result.Reversed, t.Reversed), count(result.LongestStay, t.LongestStay),
	)
}

// across returns a quantile of a diagnostic over the components. It is undefined
// if the diagnostic is for any one: leaving that one out would flatter the rest.
func (p *point) across(q result.Quantity, probability float64, of func(result.Marginal) float64) result.Measure {
	values := result.Column(p.marginals, of)
	if j := slices.IndexFunc(values, math.IsNaN); j >= 0 {
		return result.Undefined(q, p.marginals[j].Reason)
	}
	return result.Measure{Quantity: q, Value: quantile(values, probability)}
}

// ess adds the standard error of Madras and Sokal, ESS·√(2(2M+1)/N), for a sum
// over M = 2τ lags of a chain of N steps.
func (p *point) ess(q result.Quantity, probability float64, of func(result.Marginal) float64) result.Measure {
	m := p.across(q, probability, of)
	if m.Reason == "" {
		steps := float64(len(p.chains) * len(p.chains[0].steps) * p.chains[0].BlockLength)
		m.Error = m.Value * math.Sqrt(8/m.Value+2/steps)
	}
	return m
}

func (p *point) weights() []result.Measure {
	if !p.chains[0].Weighted {
		const reason = "the sampler has no weights"
		return []result.Measure{result.Undefined(result.ImportanceESS, reason), result.Undefined(result.ParetoK, reason)}
	}
	w := diagnostics.Importance(logWeights(p.chains))
	return []result.Measure{
		{Quantity: result.ImportanceESS, Value: w.ESS.X, Reason: w.ESS.Reason},
		{Quantity: result.ParetoK, Value: w.ParetoK.X, Reason: w.ParetoK.Reason},
	}
}

// quantile sorts values and interpolates between them.
func quantile(values []float64, probability float64) float64 {
	slices.Sort(values)
	whole, part := math.Modf(probability * float64(len(values)-1))
	below := values[int(whole)]
	if part == 0 {
		return below
	}
	return below + part*(values[int(whole)+1]-below)
}
