package rto

// A modeStep is a change in v and the change in G that ∇G predicts for it.
type modeStep struct {
	dv, dg  []float64
	damping float64
}

func newModeStep(n, m int) modeStep { return modeStep{dv: make([]float64, n), dg: make([]float64, m)} }

// distance is the step's length in posterior standard deviations.
func (s *modeStep) distance() float64 { return metricLength(s.dv, s.dg) }

// A linearModel solves the least-squares problems of the MAP search.
type linearModel interface {
	// reset forgets the path of an earlier search.
	reset()
	// update takes J = ∇G at v, which e has just evaluated.
	update(e *Evaluator, v []float64) error
	// pose sets v and g, which must not change while they are solved for.
	pose(v, g []float64)
	// solve sets the step's dv to minimize ‖v + dv‖² + ‖g + J·dv‖² +
	// damping·length(dv)².
	solve(step *modeStep, damping float64) error
	// predict sets the dg of the step last solved for to J·dv.
	predict(step *modeStep)
	length(dv []float64) float64
	// logDet returns ½·log det(I + JᵀJ), or NaN if that is not at hand.
	logDet() float64
}

func newLinearModel(p *Problem, matrixFree bool) linearModel {
	n, m := p.Dims()
	switch {
	case matrixFree:
		return &krylovModel{at: p.NewEvaluator()}
	case n > m:
		return newWideModel(n, m)
	default:
		return newTallModel(n, m)
	}
}
