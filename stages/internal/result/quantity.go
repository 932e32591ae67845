package result

import "slices"

// A Quantity is a number that describes a whole point of a sweep. Its name is
// a column of summary.csv or timing.csv.
type Quantity string

// The quantities.
const (
	Size             Quantity = "n"
	Observations     Quantity = "m"
	Rank             Quantity = "rank"
	Draws            Quantity = "draws"
	Chains           Quantity = "chains"
	Acceptance       Quantity = "acceptance"
	MedianESS        Quantity = "ess_median"
	LeastESS         Quantity = "ess_min"
	ESSFraction      Quantity = "ess_fraction"
	BulkESS          Quantity = "ess_bulk_min"
	TailESS          Quantity = "ess_tail_min"
	RHat             Quantity = "rhat_max"
	ImportanceESS    Quantity = "importance_ess"
	ParetoK          Quantity = "pareto_k"
	Iterations       Quantity = "iterations"
	ForwardEvals     Quantity = "forward_evals"
	JacobianProducts Quantity = "jacobian_products"
	Failed           Quantity = "failed"
	Reversed         Quantity = "reversed"
	LongestStay      Quantity = "longest_stay"
	StepSize         Quantity = "step"
	Converged        Quantity = "converged"

	CPUPerForward Quantity = "cpu_per_forward"
	CPUPerDraw    Quantity = "cpu_per_draw"
	CPUPerESS     Quantity = "cpu_per_ess"
	CPUSetup      Quantity = "cpu_setup"
)

// Statistics returns the quantities that equal runs agree on.
func Statistics() []Quantity {
	return []Quantity{
		Size, Observations, Rank, Draws, Chains, Acceptance, MedianESS, LeastESS, ESSFraction, BulkESS, TailESS, RHat,
		ImportanceESS, ParetoK, Iterations, ForwardEvals, JacobianProducts, Failed, Reversed, LongestStay, StepSize, Converged,
	}
}

// Timings returns the quantities that are CPU seconds.
func Timings() []Quantity { return []Quantity{CPUPerForward, CPUPerDraw, CPUPerESS, CPUSetup} }

// Quantities returns them all.
func Quantities() []Quantity { return append(Statistics(), Timings()...) }

// Timed reports whether q is one of the Timings.
func (q Quantity) Timed() bool { return slices.Contains(Timings(), q) }

// RestsOnESS reports whether q means little for a chain that has not converged.
func (q Quantity) RestsOnESS() bool {
	return slices.Contains([]Quantity{MedianESS, LeastESS, ESSFraction, BulkESS, TailESS, CPUPerESS}, q)
}
