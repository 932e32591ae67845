package compare

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// The shares of a point's chance of a false alarm. The ESS gets most, since it is the
// noisiest. The failures divide theirs among three counts.
const (
	essShare        = 0.6
	acceptanceShare = 0.1
	failureShare    = 0.1 / 3
	evidenceShare   = 0.05
	momentShare     = 0.15
)

// leastESS is the median ESS below which a run's own errors mean nothing: a chain that
// only drifts still shows an ESS of 4 to 10.
const leastESS = 30

// errors returns the number of normal errors that is exceeded, on one side, with a share
// of the point's chance.
func (p pair) errors(share float64) float64 { return -distuv.UnitNormal.Quantile(p.chance * share) }

// A direction says on which side of the baseline a value is better.
type direction int

const (
	neither direction = iota
	higher
	lower
)

// within judges a value that agrees with the baseline's from low to high.
func within(what summary.Quantity, before, after, low, high float64, better direction) report.Verdict {
	v := report.NewVerdict(report.Failed, string(what), "a number in both runs", show(after)+", and "+show(before)+" in the baseline")
	if !finite(before, after, low, high) {
		return v
	}
	v.Value, v.Min, v.Max, v.Found = after, low, high, show(after)
	switch better {
	case higher:
		v.Expected, v.Max = "at least "+show(low), math.NaN()
	case lower:
		v.Expected, v.Min = "at most "+show(high), math.NaN()
	default:
		v.Expected = show(low) + " to " + show(high)
	}
	if v.Expected += " (was " + show(before) + ")"; low == high && better == neither {
		v.Expected = show(before)
	}
	if low <= after && after <= high {
		v.Outcome = report.Passed
	} else if better == higher && after > high || better == lower && after < low {
		v.Outcome = report.Improved
	}
	return v
}

func show(x float64) string {
	if math.IsNaN(x) {
		return "undefined"
	}
	return report.Digits(x, 4)
}

func one(v report.Verdict) []report.Verdict { return []report.Verdict{v} }

// exactly compares a count that involves no chance, up to some slack.
func (p pair) exactly(q summary.Quantity, slack float64) report.Verdict {
	before, after, _ := p.values(q)
	return within(q, before, after, before-slack, before+slack, neither)
}

func (p pair) sameSampler() bool { return p.before.Sampler == p.after.Sampler }

// unmixed reports whether a run's ESS is too small for its errors to be known.
func (p *Point) unmixed() bool { return p.Values[summary.MedianESS] < leastESS }

// ess compares the median ESS. If the runs differ in length it also compares the ESS per
// draw, and that alone if a target for the ESS decided their lengths.
func (p pair) ess() (verdicts []report.Verdict) {
	before, after, _ := p.values(summary.MedianESS)
	if p.before.unmixed() && p.after.unmixed() {
		return one(report.NewVerdict(report.Skipped, string(summary.MedianESS), "a chain that mixes", fmt.Sprintf("%s, and %s in the baseline", show(after), show(before))))
	}
	steps := []float64{p.before.steps(), p.after.steps()}
	// If the runs agree, each has this ESS per draw.
	fraction := (before + after) / (steps[0] + steps[1])
	spread := math.Hypot(p.before.essError(fraction), p.after.essError(fraction))
	spread = math.Hypot(spread, p.tuningError())
	judge := func(q summary.Quantity, before, after float64) {
		factor := math.Exp(p.errors(essShare) * spread)
		v := within(q, before, after, before/factor, before*factor, higher)
		v.Error = before * spread
		verdicts = append(verdicts, v)
	}
	if steps[0] == steps[1] || !p.before.gives("sampler.target_ess") && !p.after.gives("sampler.target_ess") {
		judge(summary.MedianESS, before, after)
	}
	if steps[0] != steps[1] {
		judge(summary.ESSFraction, before/steps[0], after/steps[1])
	}
	return verdicts
}

// gives reports whether a key is known to be set to a positive number.
func (p *Point) gives(key string) bool {
	value, _ := p.setting(key)
	x, _ := summary.Setting{Value: value}.Number()
	return x > 0
}

// essError returns the standard deviation of the logarithm of the median ESS. Madras and
// Sokal give √(8/ESS + 2/N). Over 100 seeds the true value was 1.3 times that for one
// parameter, 1.2 times for two, and 0.4 to 0.9 times for a field.
func (p *Point) essError(fraction float64) float64 {
	return (1 + 0.3/max(1, p.Values[summary.Size])) * math.Sqrt((8/fraction+2)/p.steps())
}

// tuningError is what tuning adds to the error of the logarithm of the ratio of two ESS.
// The ESS of NUTS varied by 0.17 where essError gave 0.09. The pilots of pCN pick among
// steps a factor of 1.5 apart, and the ESS of neighbouring steps differed by up to 3.6.
func (p pair) tuningError() float64 {
	const each = 0.15
	if !p.before.markov() || !p.after.markov() || p.after.Sampler == "pcn" && p.after.gives("sampler.step") {
		return 0
	}
	a, b, _ := p.values(summary.StepSize)
	return math.Hypot(math.Sqrt2*each, min(math.Abs(math.Log(a/b)), math.Log(1.5)))
}

// acceptance has the binomial error, widened for runs of rejections. Over 100 seeds those
// widened it by 1.2 at τ = 1.4 steps for each effective draw, and by 1.8 at τ = 41, which
// 1.1·τ^¼ covers. A tuned step size moves the rate by up to a third of its own logarithm.
func (p pair) acceptance() []report.Verdict {
	before, after, _ := p.values(summary.Acceptance)
	if !p.sameSampler() && finite(before, after) {
		return one(report.NewVerdict(report.Skipped, string(summary.Acceptance), "the sampler "+p.before.Sampler, p.after.Sampler))
	}
	rate, tau := min((before+after)/2, 1), 1.0
	if ess := p.before.Values[summary.MedianESS]; ess > 0 {
		tau = max(1, p.before.steps()/ess)
	}
	spread := 1.1 * math.Pow(tau, 0.25) * math.Sqrt(rate*(1-rate)*(1/p.before.steps()+1/p.after.steps()))
	if a, b, _ := p.values(summary.StepSize); a != b && finite(a, b) {
		const metric = 0.02 // NUTS tunes that too
		spread = math.Hypot(spread, math.Hypot(math.Log(a/b)/3, metric))
	}
	slack := p.errors(acceptanceShare) * spread
	v := within(summary.Acceptance, before, after, max(0, before-slack), before+slack, higher)
	v.Error = spread
	return one(v)
}

// rHat catches chains that mix well, but no longer in the same place. It is silent
// otherwise. A baseline that converged has at most 1.05, and its other seeds stay under 1.2.
func (p pair) rHat() []report.Verdict {
	const apart = 1.5
	if before, after, ok := p.values(summary.RHat); ok && p.before.Values[summary.Converged] == 1 && !(after <= apart) {
		return one(within(summary.RHat, before, after, 0, apart, lower))
	}
	return nil
}

func (p pair) rank() []report.Verdict {
	before, after, ok := p.values(summary.Rank)
	if !ok || !p.sameSampler() || math.IsNaN(before) && math.IsNaN(after) {
		return nil
	}
	slack := 0.0
	if svd, _ := p.after.setting("sampler.svd"); svd == "randomized" {
		slack = 1 // a singular value near the threshold may fall on either side
	}
	return one(p.exactly(summary.Rank, slack))
}

// failures compares counts of rare events, whose square roots have the error ½ if they
// are independent. Those of a Markov chain come in clusters, at a rate that depends on its
// tuned step.
func (p pair) failures() (verdicts []report.Verdict) {
	for _, q := range []summary.Quantity{summary.Failed, summary.Reversed, summary.Divergent} {
		before, after, ok := p.values(q)
		if !ok || q != summary.Failed && before == 0 && after == 0 {
			continue
		}
		ratio := p.after.steps() / p.before.steps()
		root, spread := math.Sqrt(before*ratio), math.Sqrt(1+ratio)/2
		if p.before.markov() || p.after.markov() {
			spread = math.Hypot(3*spread, root/2)
		}
		slack := p.errors(failureShare) * spread
		low, high := max(0, root-slack), root+slack
		verdicts = append(verdicts, within(q, before*ratio, after, math.Ceil(low*low), math.Floor(high*high), lower))
	}
	return verdicts
}

// modes counts a mode that was not found before as an improvement. If it has any mass, the
// moments and the evidence will differ.
func (p pair) modes() []report.Verdict {
	if before, after, ok := p.values(summary.Modes); ok {
		return one(within(summary.Modes, before, after, before, before, higher))
	}
	return nil
}

func (p pair) evidence() []report.Verdict {
	// The weights of a linear problem are equal, and agree as far as the solves do.
	const solved = 1e-4
	before, after, ok := p.values(summary.LogEvidence)
	if !ok || math.IsNaN(before) || math.IsNaN(after) && !p.sameSampler() {
		return nil
	}
	a, b, _ := p.values(summary.LogEvidenceSE)
	if (p.before.unmixed() || p.after.unmixed()) && finite(after) {
		return one(report.NewVerdict(report.Skipped, string(summary.LogEvidence), "chains that mix", show(after)))
	}
	spread := math.Hypot(math.Hypot(a, b), solved)
	slack := p.errors(evidenceShare/2) * spread
	v := within(summary.LogEvidence, before, after, before-slack, before+slack, neither)
	if finite(v.Value) {
		v.Error, v.Expected, v.Found = spread, fmt.Sprintf("%.4f ± %.2g", before, slack), fmt.Sprintf("%.4f", after)
	}
	return one(v)
}
