package summary

import (
	"math"
	"slices"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/stored"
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
func (p *inputs) total() stored.Total {
	sum, k := p.chains[0].Total, float64(len(p.chains))
	for _, c := range p.chains[1:] {
		sum.Steps += c.Steps
		sum.Acceptance += c.Acceptance
		sum.AcceptanceError = math.Hypot(sum.AcceptanceError, c.AcceptanceError)
		sum.LongestStay = max(sum.LongestStay, c.LongestStay)
		sum.Failed += c.Failed
		sum.Undefined += c.Undefined
		sum.Exhausted += c.Exhausted
		sum.Reversed += c.Reversed
		sum.Divergent += c.Divergent
		sum.Saturated += c.Saturated
		sum.Iterations += c.Iterations
		sum.ForwardEvals += c.ForwardEvals
		sum.JacobianProducts += c.JacobianProducts
	}
	sum.Acceptance, sum.AcceptanceError = sum.Acceptance/k, sum.AcceptanceError/k
	return sum
}

func (p *inputs) measures() []Measure {
	t := p.total()
	count := func(q Quantity, n int) Measure { return Measure{Quantity: q, Value: float64(n)} }
	perDraw := func(q Quantity, n int) Measure {
		return Measure{Quantity: q, Value: float64(n) / float64(t.Steps)}
	}
	median := p.ess(MedianESS, 0.5, func(m Marginal) float64 { return m.ESS })
	rHat := across(p.mixing, RHat, 1, func(m Marginal) float64 { return m.RHat })
	fraction, converged := median, count(Converged, 0)
	fraction.Quantity, fraction.Value, fraction.Error = ESSFraction, median.Value/float64(t.Steps), median.Error/float64(t.Steps)
	if rHat.Value <= maxRHat && median.Value >= minESS {
		converged.Value = 1
	}
	rank, step := count(Rank, t.Rank), Measure{Quantity: StepSize, Value: t.StepSize}
	if t.Rank < 0 {
		rank = Undefined(Rank, "the sampler has no subspace")
	}
	if math.IsNaN(t.StepSize) {
		step = Undefined(StepSize, "the sampler has no step size")
	}
	acceptance := Measure{Quantity: Acceptance, Value: t.Acceptance}
	if !math.IsNaN(t.AcceptanceError) {
		acceptance.Error = t.AcceptanceError
	}
	return append(slices.Concat(p.weights(), p.evidence()),
		Measure{Quantity: Misfit, Value: p.search.Fit}, Measure{Quantity: MisfitP, Value: p.search.P},
		count(Modes, len(p.modes)), count(Divergent, t.Divergent), count(Saturated, t.Saturated),
		count(Size, len(p.mode.V)), count(Observations, len(p.mode.F)), rank,
		count(Draws, p.chains[0].Steps), count(Chains, len(p.chains)),
		acceptance, median, fraction, rHat, converged, step,
		p.ess(LeastESS, 0, func(m Marginal) float64 { return m.ESS }),
		p.ess(BulkESS, 0, func(m Marginal) float64 { return m.BulkESS }),
		p.ess(TailESS, 0, func(m Marginal) float64 { return m.TailESS }),
		perDraw(Iterations, t.Iterations), perDraw(ForwardEvals, t.ForwardEvals),
		perDraw(JacobianProducts, t.JacobianProducts),
		count(Failed, t.Failed), count(Reversed, t.Reversed), count(LongestStay, t.LongestStay),
	)
}

// across returns a quantile of a diagnostic over the components. It is undefined
// if the diagnostic is for any one: leaving that one out would flatter the rest.
func across(marginals []Marginal, q Quantity, probability float64, of func(Marginal) float64) Measure {
	values := Column(marginals, of)
	if j := slices.IndexFunc(values, math.IsNaN); j >= 0 {
		return Undefined(q, marginals[j].Reason)
	}
	return Measure{Quantity: q, Value: quantile(values, probability)}
}

// ess adds the standard error of Madras and Sokal, ESS·√(2(2M+1)/N), for a sum
// over M = 2τ lags of a chain of N steps.
func (p *inputs) ess(q Quantity, probability float64, of func(Marginal) float64) Measure {
	m := across(p.mixing, q, probability, of)
	if m.Reason == "" {
		steps := float64(len(p.chains) * len(p.chains[0].steps) * p.chains[0].BlockLength)
		m.Error = m.Value * math.Sqrt(8/m.Value+2/steps)
	}
	return m
}

func (p *inputs) weights() []Measure {
	if !p.chains[0].Weighted {
		const reason = "the sampler has no weights"
		return []Measure{Undefined(ImportanceESS, reason), Undefined(ParetoK, reason)}
	}
	w := p.importance
	return []Measure{
		{Quantity: ImportanceESS, Value: w.ESS.X, Reason: w.ESS.Reason},
		{Quantity: ParetoK, Value: w.ParetoK.X, Reason: w.ParetoK.Reason},
	}
}

func (p *inputs) evidence() []Measure {
	reason := "the sampler has no weights"
	if p.chains[0].Weighted {
		reason = "the sampler misses a mode"
		if e := rto.LogMeanWeight(logWeights(p.chains)); math.IsInf(e.Value, 0) || math.IsNaN(e.SE) {
			reason = "too few proposals have a weight"
		} else if !p.missesModes() {
			return []Measure{{Quantity: LogEvidence, Value: e.Value + p.search.LogNormalizer, Error: e.SE}, {Quantity: LogEvidenceSE, Value: e.SE}}
		}
	}
	return []Measure{Undefined(LogEvidence, reason), Undefined(LogEvidenceSE, reason)}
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

// judged reports whether component j tells how the chains mix. A derived quantity that
// is constant, or not finite in some draw, says nothing of that.
func (p *inputs) judged(j int) bool {
	return j < len(p.mode.V) || p.marginals[j].SD > 0
}
