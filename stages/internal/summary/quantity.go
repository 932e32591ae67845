package summary

import (
	"math"
	"slices"
)

// A Quantity is a number that describes a whole point of a sweep. Its name is a
// column of summary.csv or timing.csv.
type Quantity string

// A Definition says all that tables, figures and the report know of a quantity.
type Definition struct {
	Name     Quantity
	Label    string
	Decimals int // how many to show; 0 for three significant digits
	Meaning  string
	traits   trait
}

type trait int

const (
	timed      trait = 1 << iota // measured as the stages run, so equal runs differ in it
	restsOnESS                   // it means little for a chain that has not converged
)

var definitions []Definition

func define(name Quantity, label string, decimals int, traits trait, meaning string) Quantity {
	definitions = append(definitions, Definition{name, label, decimals, meaning, traits})
	return name
}

// The quantities, in the order of their columns. That order is released, so new ones go last.
var (
	Size             = define("n", "Parameters", 0, 0, "The number of parameters.")
	Observations     = define("m", "Observations", 0, 0, "The number of observations.")
	Rank             = define("rank", "Rank", 0, 0, "The number of singular values that RTO keeps.")
	Draws            = define("draws", "Draws", 0, 0, "The steps of each chain, with pCN's burn-in and without NUTS's warm-up.")
	Chains           = define("chains", "Chains", 0, 0, "The number of chains.")
	Acceptance       = define("acceptance", "Acceptance rate", 3, 0, "The share of proposals accepted, after burn-in or warm-up.")
	MedianESS        = define("ess_median", "Median ESS", 0, restsOnESS, "The median over the components of the effective sample size: the number of independent draws that would be as informative.")
	LeastESS         = define("ess_min", "Least ESS", 0, restsOnESS, "The least effective sample size of any component.")
	ESSFraction      = define("ess_fraction", "Median ESS per draw", 0, restsOnESS, "The median effective sample size, divided by the draws of all chains.")
	BulkESS          = define("ess_bulk_min", "Least bulk ESS", 0, restsOnESS, "The least effective sample size of the ranks of any component.")
	TailESS          = define("ess_tail_min", "Least tail ESS", 0, restsOnESS, "The least effective sample size for a 5% or 95% quantile.")
	RHat             = define("rhat_max", "Largest R-hat", 3, 0, "The largest split R-hat of any component. It is near 1 when the halves of all chains agree.")
	ImportanceESS    = define("importance_ess", "Importance ESS", 0, 0, "The effective sample size of the weighted proposals.")
	ParetoK          = define("pareto_k", "Pareto k", 2, 0, "The shape of the weights' upper tail. Above 0.7, a few proposals may carry most of the weight.")
	Iterations       = define("iterations", "Iterations per draw", 0, 0, "The solver's iterations for one draw.")
	ForwardEvals     = define("forward_evals", "Evaluations of G per draw", 0, 0, "The model's evaluations for one draw, without those that only serve a finite difference.")
	JacobianProducts = define("jacobian_products", "Products with ∇G per draw", 0, 0, "The products with the Jacobian or its adjoint for one draw. A whole Jacobian counts min(n, m).")
	Failed           = define("failed", "Failed solves", 0, 0, "The proposals whose solve failed, or where the model was not finite.")
	Reversed         = define("reversed", "Reversed determinants", 0, 0, "The proposals whose determinant had the other sign than at the mode.")
	LongestStay      = define("longest_stay", "Longest stay", 0, 0, "The most steps that a chain spent in one place.")
	StepSize         = define("step", "Step β", 0, 0, "The step size of pCN or NUTS.")
	Converged        = define("converged", "Converged", 0, 0, "1 if no R-hat is above 1.05 and the median ESS is at least 100, and otherwise 0.")
	Misfit           = define("misfit", "Misfit", 0, 0, "‖G‖², the sum of the squared residuals in units of the noise, at the best mode. It should be about m.")
	MisfitP          = define("misfit_p", "Misfit p-value", 0, 0, "The probability of a larger misfit, the prior's share included, if the model, the prior and the noise level are right.")
	Modes            = define("modes", "Modes", 0, 0, "The number of modes that the search found to carry mass.")
	LogEvidence      = define("log_evidence", "Log evidence", 2, 0, "The log density of the data under the model and the prior. Of two models of the same data, the higher is the better.")
	LogEvidenceSE    = define("log_evidence_se", "Error of the log evidence", 0, 0, "The Monte Carlo standard error of the log evidence.")
	Divergent        = define("divergent", "Divergences", 0, 0, "The kept steps of NUTS whose trajectory diverged.")
	Saturated        = define("saturated", "Saturated trees", 0, 0, "The kept steps of NUTS whose trajectory was cut off at its greatest length.")
	WarningCount     = define("warnings", "Warnings", 0, 0, "The number of warnings about the point.")

	CPUPerForward = define("cpu_per_forward", "CPU s per evaluation", 0, timed, "The CPU seconds of one evaluation of the model.")
	CPUPerDraw    = define("cpu_per_draw", "CPU s per draw", 0, timed, "The CPU seconds of sampling for one draw, weights and warm-up included.")
	CPUPerESS     = define("cpu_per_ess", "CPU s per ESS", 0, timed|restsOnESS, "The CPU seconds of sampling, divided by the median ESS.")
	CPUSetup      = define("cpu_setup", "CPU s of set-up", 0, timed, "The CPU seconds of the MAP search, the SVD and any pilot runs.")
	Calls         = define("calls", "Calls", 0, timed, "The calls of a UM-Bridge or Go model in all stages, those for differences included.")
	WallPerCall   = define("wall_per_call", "Wall s per call", 0, timed, "The mean wall seconds of one such call.")
	Concurrency   = define("concurrency", "Concurrent calls", 0, timed, "The most such calls that one process had under way at once.")
)

// Quantities returns them all.
func Quantities() []Quantity {
	all := make([]Quantity, len(definitions))
	for i, d := range definitions {
		all[i] = d.Name
	}
	return all
}

// Statistics returns the quantities that equal runs agree on.
func Statistics() []Quantity { return slices.DeleteFunc(Quantities(), Quantity.Timed) }

// Timings returns the others.
func Timings() []Quantity {
	return slices.DeleteFunc(Quantities(), func(q Quantity) bool { return !q.Timed() })
}

// Definition returns the row of q.
func (q Quantity) Definition() Definition {
	for _, d := range definitions {
		if d.Name == q {
			return d
		}
	}
	if s, name, ok := q.statistic(); ok {
		return Definition{Name: q, Label: s.label + " of " + name, Meaning: "A summary of the posterior of " + name + ".", traits: restsOnESS}
	}
	return Definition{Name: q, Label: string(q)}
}

// Label returns a heading for q.
func (q Quantity) Label() string { return q.Definition().Label }

// Timed reports whether q is one of the Timings.
func (q Quantity) Timed() bool { return q.Definition().traits&timed != 0 }

// RestsOnESS reports whether q means little for a chain that has not converged.
func (q Quantity) RestsOnESS() bool { return q.Definition().traits&restsOnESS != 0 }

// A Measure is the value of a quantity, or NaN with the reason.
type Measure struct {
	Quantity Quantity `arrow:"quantity"`
	Value    float64  `arrow:"value"`
	Error    float64  `arrow:"error"` // the Monte Carlo standard error; zero if unknown
	Reason   string   `arrow:"reason"`
}

// Undefined returns a Measure without a value.
func Undefined(q Quantity, reason string) Measure {
	return Measure{Quantity: q, Value: math.NaN(), Reason: reason}
}
