package stored

import (
	"cmp"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
)

// With unknown noise levels or prior scales, an svd entry holds a plan for each
// mode. Its directions are [Triplets] without Ψ, and the rest is in these tables.
const (
	planMasses Table[planMass]  = "plan"
	outerParts Table[outerPart] = "outer"
)

type planMass struct {
	LogMass float64 `arrow:"log_mass"`
}

type outerPart struct {
	Mode    int       `arrow:"mode"`
	Share   float64   `arrow:"share"`
	Degrees int       `arrow:"degrees"`
	Centre  []float64 `arrow:"centre"`
	Scatter []float64 `arrow:"scatter"`
}

// WritePlans stores the plans of the modes, in order.
func WritePlans(w *pipeline.Work, plans []*hierarchy.Plan) error {
	var (
		masses   []planMass
		parts    []outerPart
		triplets []Triplet
	)
	for k, plan := range plans {
		masses = append(masses, planMass{plan.LogMass})
		for _, part := range plan.Outer {
			parts = append(parts, outerPart{k, part.Share, part.Degrees, part.Centre, part.Scatter})
		}
		for i, lambda := range plan.Lambda {
			triplets = append(triplets, Triplet{Mode: k, Lambda: lambda, Phi: plan.Directions[i]})
		}
	}
	return cmp.Or(planMasses.Write(w, masses...), outerParts.Write(w, parts...), Triplets.Write(w, triplets...))
}

// ReadPlans completes the modes and the subspaces of an svd entry to their plans.
func ReadPlans(e *pipeline.Entry, modes []*rto.Mode, subspaces []*rto.Subspace) (plans []*hierarchy.Plan, err error) {
	masses, err := planMasses.Read(e)
	if err != nil {
		return nil, err
	}
	for k, mass := range masses {
		plans = append(plans, &hierarchy.Plan{Centre: modes[k].V, Directions: subspaces[k].Phi, Lambda: subspaces[k].Lambda, LogMass: mass.LogMass})
	}
	parts, err := outerParts.Read(e)
	for _, part := range parts {
		plans[part.Mode].Outer = append(plans[part.Mode].Outer, hierarchy.Student{Share: part.Share, Degrees: part.Degrees, Centre: part.Centre, Scatter: part.Scatter})
	}
	return plans, err
}
