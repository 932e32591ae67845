// Package names holds the words that tables and figures use for quantities,
// settings and samplers.
package names

import "github.com/rtolab/rtolab/stages/internal/result"

// Quantity returns a heading for q.
func Quantity(q result.Quantity) string {
	switch q {
	case result.Size:
		return "Parameters"
	case result.Observations:
		return "Observations"
	case result.Rank:
		return "Rank"
	case result.Draws:
		return "Draws"
	case result.Chains:
		return "Chains"
	case result.Acceptance:
		return "Acceptance rate"
	case result.MedianESS:
		return "Median ESS"
	case result.LeastESS:
		return "Least ESS"
	case result.ESSFraction:
		return "Median ESS per draw"
	case result.BulkESS:
		return "Least bulk ESS"
	case result.TailESS:
		return "Least tail ESS"
	case result.RHat:
		return "Largest R-hat"
	case result.ImportanceESS:
		return "Importance ESS"
	case result.ParetoK:
		return "Pareto k"
	case result.Iterations:
		return "Iterations per draw"
	case result.ForwardEvals:
		return "Evaluations of G per draw"
	case result.JacobianProducts:
		return "Products with ∇G per draw"
	case result.Failed:
		return "Failed solves"
	case result.Reversed:
		return "Reversed determinants"
	case result.LongestStay:
		return "Longest stay"
	case result.StepSize:
		return "Step β"
	case result.Converged:
		return "Converged"
	case result.CPUPerForward:
		return "CPU s per evaluation"
	case result.CPUPerDraw:
		return "CPU s per draw"
	case result.CPUPerESS:
		return "CPU s per ESS"
	case result.CPUSetup:
		return "CPU s of set-up"
	}
	return string(q)
}

// Key returns a heading for a setting, and its symbol in the paper. Both are the
// key itself if the paper has none.
func Key(key string) (heading, symbol string) {
	switch key {
	case "model.nodes":
		return "Parameter dimension n", "n"
	case "noise.sigma":
		return "Noise σ", "σ"
	case "sampler.threshold":
		return "Truncation threshold τ", "τ"
	case "sampler.max_rank":
		return "Largest rank", "rank"
	case "sampler.kind":
		return "Sampler", "sampler"
	case "model.kind":
		return "Model", "model"
	case "model.elements":
		return "Elements", "elements"
	}
	return key, key
}

// Value returns the words for a setting's value.
func Value(s result.Setting) string {
	if s.Key == "sampler.kind" {
		return Sampler(s.Value)
	}
	return s.Value
}

// Sampler returns the name of a sampler kind.
func Sampler(kind string) string {
	switch kind {
	case "rto":
		return "RTO"
	case "rto-dense":
		return "dense RTO"
	case "pcn":
		return "pCN"
	case "implicit":
		return "implicit sampling"
	case "rml":
		return "RML"
	}
	return kind
}
