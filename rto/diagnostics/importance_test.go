package diagnostics

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestRoundingInWeightsRaisesNoAlarm(t *testing.T) {
	// The noise itself has a heavy tail.
	logWeights := mapped(take(autoregression(1, 1), 5000), func(x float64) float64 { return -812 + 1e-11*math.Exp(3*x) })
	logWeights[7] = math.Inf(-1)
	got := Importance(logWeights)
	checkUndefined(t, "k", got.ParetoK, EqualWeights)
	if !near(got.ESS.X, 4999, 1e-9) {
		t.Errorf("ESS is %v", got.ESS)
	}
}

func TestTroubledWeightsAreNotCalledEqual(t *testing.T) {
	rest := func(first, others float64) []float64 {
		return append([]float64{first}, slices.Repeat([]float64{others}, 99)...)
	}
	zero := math.Inf(-1)
	for _, c := range []struct {
		logWeights []float64
		reason     string
	}{
		{nil, tooFew},
		{[]float64{0}, tooFew},
		{rest(math.NaN(), 0), badWeight},
		{rest(math.Inf(1), 0), badWeight},
		{rest(zero, zero), noWeight},
		{rest(0, zero), fewWeights},
		{rest(5, 0), degenerateTail},
		{mapped(take(autoregression(1, 1), 100), func(x float64) float64 { return 1e6 * x }), degenerateTail},
	} {
		checkUndefined(t, "k", Importance(c.logWeights).ParetoK, c.reason)
	}
	if w := Normalize(rest(zero, zero)); !slices.Equal(w, make([]float64, 100)) {
		t.Errorf("zero weights become %v", w)
	}
}

func TestWeightedMomentsOfEqualWeights(t *testing.T) {
	x := take(autoregression(1, 2), 50)
	wantMean, wantSD := stat.MeanStdDev(x, nil)
	mean, sd, mcse := WeightedMoments(append(x, math.NaN()), append(slices.Repeat([]float64{3}, 50), 0))
	if !near(mean, wantMean, 1e-12) || !near(sd, wantSD, 1e-12) || !near(mcse, wantSD/math.Sqrt(50), 1e-12) {
		t.Errorf("got %v, %v, %v; want %v, %v", mean, sd, mcse, wantMean, wantSD)
	}
	if mean, sd, mcse := WeightedMoments([]float64{4, 5}, []float64{0, 1}); mean != 5 || !math.IsNaN(sd) || !math.IsNaN(mcse) {
		t.Errorf("one draw gives %v, %v, %v", mean, sd, mcse)
	}
}

func TestWeightedErrorIsCalibrated(t *testing.T) {
	// N(0, 1) is reweighted to N(½, 1). The squared standardized errors of the
	// means average 1, with a standard error of √(2/replicates).
	const replicates = 400
	next := autoregression(1, 3)
	var squares, sds float64
	for range replicates {
		x := take(next, 1000)
		mean, sd, mcse := WeightedMoments(x, Normalize(mapped(x, func(x float64) float64 { return x / 2 })))
		z := (mean - 0.5) / mcse
		squares += z * z / replicates
		sds += sd / replicates
	}
	if !near(squares, 1, 4*math.Sqrt(2.0/replicates)) || !near(sds, 1, 4/math.Sqrt(1000*replicates)) {
		t.Errorf("the mean squared standardized error is %v and the mean sd %v; want 1 and 1", squares, sds)
	}
}
