package diagnostics

import (
	"math"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A Summary describes the draws of one component. Its plain numbers are NaN if
// there are no draws, or if one is not finite.
type Summary struct {
	Mean, SD      float64
	Q05, Q50, Q95 float64 // quantiles, of R's type 7

	ESS     Value // Geyer's initial monotone sequence estimate, on whole chains
	BulkESS Value // the ESS of the split chains' normal scores
	TailESS Value // the smaller ESS of the indicators of Q05 and Q95
	RHat    Value // the larger split R-hat of the normal scores of x and |x − Q50|
	MCSE    Value // the Monte Carlo standard error of Mean
	SDMCSE  Value // the Monte Carlo standard error of SD
}

// A Workspace holds the storage that summaries of many components share. The
// zero value is ready for use, by one goroutine at a time.
type Workspace struct {
	draws   []float64 // the chains, end to end
	derived []float64 // a function of each draw
	series  series
	ranking ranking
}

// Summarize describes one component from one or more chains of equal length.
func Summarize(chains ...[]float64) Summary {
	return new(Workspace).Summarize(chains)
}

// ESS returns the effective sample size of one component: [Summary].ESS.
func ESS(chains ...[]float64) Value {
	var w Workspace
	low, high, reason := w.gather(chains)
	if reason == "" {
		reason = immobility(chains)
	}
	if reason != "" {
		return undefined(reason)
	}
	w.standardize(low, high)
	w.series.load(w.derived, len(chains[0]))
	return w.series.ess()
}

// Autocorrelation returns the chain's autocorrelations at 0, 1, …, lags, or as
// far as its length allows. They are NaN if it is constant or not finite.
func Autocorrelation(chain []float64, lags int) []float64 {
	rho := make([]float64, max(0, min(lags, len(chain)-1)+1))
	var w Workspace
	low, high, reason := w.gather([][]float64{chain})
	if reason != "" {
		for lag := range rho {
			rho[lag] = math.NaN()
		}
		return rho
	}
	w.standardize(low, high)
	w.series.load(w.derived, len(chain))
	variance := w.series.autocovariance(0)
	for lag := range rho {
		rho[lag] = w.series.autocovariance(lag) / variance
	}
	return rho
}

// Summarize describes one component from one or more chains of equal length.
// It does not allocate once it has seen chains of that size.
func (w *Workspace) Summarize(chains [][]float64) Summary {
	low, high, reason := w.gather(chains)
	if reason != "" {
		return unknown(reason)
	}
	reason = immobility(chains)
	s := unknown(reason)
	w.ranking.sort(w.draws, low, high)
	s.Q05, s.Q50, s.Q95 = w.ranking.quantile(0.05), w.ranking.quantile(0.5), w.ranking.quantile(0.95)

	mean, unit := w.standardize(low, high)
	s.Mean = mean
	s.SD = unit * math.Sqrt(vec.Dot(w.derived, w.derived)/float64(len(w.draws)-1))
	if reason == "" {
		w.judgeMoments(&s, len(chains[0]), unit)
		w.judgeRanks(&s, len(chains[0]))
	}
	return s
}

func unknown(reason string) Summary {
	nan, v := math.NaN(), undefined(reason)
	return Summary{nan, nan, nan, nan, nan, v, v, v, v, v, v}
}

// gather copies the chains to draws and returns their range, or the reason why
// they have no summary.
func (w *Workspace) gather(chains [][]float64) (low, high float64, reason string) {
	w.draws = w.draws[:0]
	for _, chain := range chains {
		if len(chain) != len(chains[0]) {
			return 0, 0, unequalLengths
		}
		w.draws = append(w.draws, chain...)
	}
	if len(w.draws) == 0 {
		return 0, 0, tooFew
	}
	low, high = w.draws[0], w.draws[0]
	for _, x := range w.draws {
		if !(low <= x && x <= high) {
			low, high = min(low, x), max(high, x)
		}
	}
	if math.IsNaN(low) || math.IsInf(low, 0) || math.IsInf(high, 0) {
		return 0, 0, notFinite
	}
	return low, high, ""
}

// immobility returns the reason, if any, why the chains move too little to be
// judged. A chain that moves once and then sticks has no autocorrelation, and
// would otherwise pass for perfect.
func immobility(chains [][]float64) string {
	for _, chain := range chains {
		n := len(chain)
		if n < 2 {
			return tooFew
		}
		// A stay of more than half the chain covers its middle.
		begin, end := n/2, n/2
		for begin > 0 && chain[begin-1] == chain[n/2] {
			begin--
		}
		for end < n && chain[end] == chain[n/2] {
			end++
		}
		switch {
		case end-begin == n:
			return neverMoved
		case end-begin > n/2:
			return stuck
		}
	}
	return ""
}

// standardize stores (draws − mean)/unit in derived. The unit is a power of two
// near the range, so that fourth powers neither overflow nor vanish. The mean
// is taken of differences, so a tiny spread about a large value loses nothing.
func (w *Workspace) standardize(low, high float64) (mean, unit float64) {
	_, exponent := math.Frexp(high/2 - low/2)
	unit = math.Ldexp(1, min(max(exponent, -1000), 1000))
	w.derived = resize(w.derived, len(w.draws))
	pivot := w.draws[len(w.draws)/2] / unit
	vec.Axpby(w.derived, 1/unit, w.draws, -pivot, w.series.constantOne(len(w.draws)))
	return (pivot + w.centre()) * unit, unit
}

// centre subtracts from derived its mean, and returns it.
func (w *Workspace) centre() float64 {
	w.series.load(w.derived, len(w.derived))
	w.derived, w.series.centred = w.series.centred, w.derived
	return w.series.means[0]
}

// judgeMoments sets ESS, MCSE and SDMCSE from the standardized draws.
func (w *Workspace) judgeMoments(s *Summary, length int, unit float64) {
	w.series.load(w.derived, length)
	s.ESS = w.series.ess()
	w.series.loadHalves(w.derived, length)
	s.MCSE = w.series.ess().then(func(ess float64) float64 { return s.SD / math.Sqrt(ess) })
	for i, x := range w.derived {
		w.derived[i] = x * x
	}
	s.SDMCSE = w.sdError(length, unit)
}

// sdError returns the Monte Carlo error of the standard deviation, when derived
// holds the squared deviations in the given unit: by the delta method, the
// error of their mean over twice its root.
func (w *Workspace) sdError(length int, unit float64) Value {
	variance := w.centre()
	spread := vec.Dot(w.derived, w.derived) / float64(len(w.derived))
	w.series.loadHalves(w.derived, length)
	return w.series.ess().then(func(ess float64) float64 { return unit * math.Sqrt(spread/ess/variance) / 2 })
}

// judgeRanks sets TailESS, BulkESS and RHat from the ranking, which it uses up.
func (w *Workspace) judgeRanks(s *Summary, length int) {
	r := &w.ranking
	below := w.indicatorESS(r.origin[:r.countUpTo(s.Q05)], length)
	above := w.indicatorESS(r.origin[r.countUpTo(s.Q95):], length)
	s.TailESS = worse(below, above, math.Min)

	r.dropMiddles(length)
	r.normalScores(w.derived)
	w.series.loadHalves(w.derived, length)
	s.BulkESS = w.series.ess()
	location := w.series.rhat()

	r.fold(s.Q50)
	r.normalScores(w.derived)
	w.series.loadHalves(w.derived, length)
	s.RHat = worse(location, w.series.rhat(), math.Max)
}

// indicatorESS returns the split ESS of the series that is 1 at the given
// draws and 0 elsewhere.
func (w *Workspace) indicatorESS(members []uint32, length int) Value {
	clear(w.derived)
	for _, at := range members {
		w.derived[at] = 1
	}
	w.series.loadHalves(w.derived, length)
	return w.series.ess()
}
