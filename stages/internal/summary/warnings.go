package summary

import (
	"fmt"
	"math"
	"strings"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// A verdict gathers the warnings about one point. Each names its likely cause and a
// remedy.
type verdict struct {
	*inputs
	measured *Point
	total    stored.Total
	found    []Warning
}

func (p *inputs) warnings(measured *Point, targetESS float64) []Warning {
	v := &verdict{inputs: p, measured: measured, total: p.total()}
	if text := p.roughness.Warning(); text != "" {
		v.warn("%s", text)
	}
	v.judgeSearch()
	v.judgeFit()
	v.judgeSolves()
	v.judgeTrajectories()
	v.judgeMixing(targetESS)
	v.judgeReach()
	for j, m := range p.marginals {
		if !p.judged(j) && math.IsNaN(m.Mean) {
			v.warn("%s is not finite in some draws, so it has no summary. Change its formula, or bound the prior to where it is defined.", m.Name)
		}
	}
	return v.found
}

func (v *verdict) warn(format string, args ...any) {
	v.found = append(v.found, Warning{Text: fmt.Sprintf(format, args...)})
}

func (v *verdict) warnOfMixing(format string, args ...any) {
	v.found = append(v.found, Warning{Text: fmt.Sprintf(format, args...), Mixing: true})
}

// useNUTS is the remedy where independent proposals fail. NUTS may stay at one mode, but
// where the weights have collapsed, it is still the better bet.
func (v *verdict) useNUTS() string {
	if stored.OthersMatter(v.laplaces()) && v.importance.ESS.X >= 0.1*float64(v.total.Steps) {
		return `Bound the prior so that it holds one of the modes, and set sampler.kind = "nuts".`
	}
	return `Set sampler.kind = "nuts".`
}

// offMode is the distance, in posterior standard deviations, from which a search that
// stopped early shows in the digits of the column map.
const offMode = 0.01

func (v *verdict) searchStopped() bool {
	return v.mode.Status != rto.Converged.String() && !(v.mode.Distance < offMode)
}

func (v *verdict) judgeSearch() {
	switch stopped := v.searchStopped(); {
	case stopped && v.mode.Status == rto.IterationLimit.String():
		v.warn("The MAP search did not converge: it ran out of iterations about %.2g posterior standard deviations from a mode. Raise map.max_iterations, or give a closer start.", v.mode.Distance)
	case stopped:
		v.warn("The MAP search did not converge: it stalled about %.2g posterior standard deviations from a mode, so the column map is not exact. The model may have a kink or a wrong derivative there, or stop being finite. Run rtolab verify, and smooth the model or bound the prior.", v.mode.Distance)
	}
	if v.search.Incomplete {
		v.warn("The MAP search may have missed a mode: after %d starts it was still finding new ones, or the model returned errors. Raise map.starts, or narrow the prior.", v.search.Starts)
	}
	if v.missesModes() {
		v.warn(`The posterior has %d modes, and this sampler does not move freely among them. Those besides the best hold about %.2g%% of the mass; modes.csv lists them. Set sampler.kind = "rto", which samples them all.`, len(v.modes), 100*(1-stored.LaplaceMass(v.laplaces(), 0)))
	}
}

func (v *verdict) judgeFit() {
	if v.search.Strained != "" {
		v.warn("The data call for %s, far above what its prior allows. If that is a noise level, the model may fit poorly. Otherwise widen that prior.", v.search.Strained)
		return
	}
	if !v.search.Implausible {
		return
	}
	m := len(v.mode.G)
	text := fmt.Sprintf("The model does not fit the data: the misfit is %.4g for %d observations (%s), so the residuals are %.2g times the noise level.",
		v.search.Fit, m, v.pValue(), math.Sqrt(v.search.Fit/float64(m)))
	remedy := `If the noise is larger than stated, make its level unknown, as in noise.sigma = "s" with s under [parameters]. Otherwise check the model and the data's units.`
	if v.search.BlamesPrior {
		text = fmt.Sprintf("The data conflict with the prior: the best fit lies %.2g prior standard deviations from its centre (%s)%s.", math.Sqrt(v.search.Prior), v.pValue(), v.farthest())
		remedy = "Check the prior's units, and widen it or move it."
	}
	if piled := v.piled(); piled != "" {
		remedy = piled + ", so the prior is the likely cause. Widen that range."
	}
	if v.search.Starts == 1 {
		remedy += " The search had one start, and may have ended in a false mode; raise map.starts."
	}
	v.warn("%s %s", text, remedy)
}

func (v *verdict) pValue() string {
	if v.search.P < 1e-15 {
		return "p < 1e-15"
	}
	return fmt.Sprintf("p = %.1g", v.search.P)
}

// farthest names the parameter that is farthest from its prior's centre, if whitened
// parameters can be told by name.
func (v *verdict) farthest() string {
	j := 0
	for i, x := range v.mode.V {
		if math.Abs(x) > math.Abs(v.mode.V[j]) {
			j = i
		}
	}
	if _, placed := v.layout.FieldOf(j); placed || j >= len(v.layout.Names) {
		return ""
	}
	return fmt.Sprintf(", mostly in %s, at %.4g", v.layout.Names[j], v.mode.Quantity[j])
}

// piled names the parameters whose density is greatest at a bound of their prior. The
// median of such a marginal lies within 1.12 sd of the bound, as a half-normal's does,
// while a uniform one's is 1.73 sd away.
func (v *verdict) piled() string {
	const near = 1.3
	var names []string
	for j, bounds := range v.layout.Bounds {
		m := v.marginals[j]
		for side, bound := range bounds {
			// An sd above the median's distance also describes a long tail on the far side.
			if gap := math.Abs(m.Q50 - bound); gap < near*m.SD && math.Abs(m.Mode-bound) < 2*m.SD && j < len(v.mode.V) && math.Abs(v.mode.V[j]) > 1.5 {
				names = append(names, fmt.Sprintf("%s is piled on its %s bound, %v", m.Name, [...]string{"lower", "upper"}[side], bound))
			}
		}
	}
	if len(names) == 0 {
		return ""
	}
	return "The parameter " + strings.Join(names[:min(len(names), 5)], ", and ")
}

func (v *verdict) judgeSolves() {
	t, proposals := v.total, v.total.Steps
	const missing = "were given weight zero, so the draws may miss part of the posterior."
	switch unsolved := t.Failed - t.Undefined; {
	case unsolved > 0 && 2*t.Exhausted > unsolved:
		v.warn("%d of %d solves failed and %s Most ran out of iterations. Raise sampler.max_iterations, and if they still fail, the model is too nonlinear for this sampler. %s", unsolved, proposals, missing, v.useNUTS())
	case unsolved > 0:
		v.warn("%d of %d solves failed and %s The model is too nonlinear for this sampler's map, unless rtolab verify finds a wrong derivative. %s", unsolved, proposals, missing, v.useNUTS())
	}
	if t.Undefined > 0 {
		v.warn("%d proposals went where the model is not finite, and were rejected. That cuts the prior down to where the model is defined. Give a prior that keeps to that region.", t.Undefined)
	}
	if t.Reversed > 0 {
		v.warn("The determinant changed sign in %d of %d proposals. The model is so nonlinear that the sampler's map folds, and the draws may miss part of the posterior. %s", t.Reversed, proposals, v.useNUTS())
	}
}

func (v *verdict) judgeTrajectories() {
	kept := len(v.chains) * len(v.chains[0].steps) * v.total.BlockLength
	if n := v.total.Divergent; n > 0 {
		v.warn("%d of %d trajectories diverged. The posterior curves more sharply somewhere than the step size allows, and the draws may miss that part. Raise sampler.target_acceptance toward 1, or bound the prior away from where the model is extreme.", n, kept)
	}
	// A few saturated trees cost a little efficiency and no accuracy.
	if n := v.total.Saturated; n > kept/10 {
		v.warnOfMixing("%d of %d trajectories were cut off at their greatest length, since the posterior is long and thin. Raise sampler.max_depth.", n, kept)
	}
}
