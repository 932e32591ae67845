// Package hierarchy samples problems whose noise levels or prior scales are
// unknown.
//
// The parameters θ are a triangular map of a standard normal vector z. Its outer
// part h holds the parameters that set a prior's scale or that only the noise
// uses, and those that their own priors depend on. Given h, the inner part v has
// an ordinary posterior, which RTO samples. The joint posterior is not for RTO:
// it is a funnel, and its mode can lie at zero noise.
//
// Linearized at a mode, the model has an evidence in closed form for each h.
// [FindModes] alternates between maximizing it and searching the mode for that
// h. [NewPlan] fits a heavy-tailed density q(h) to it. A [Sampler] draws h from
// q and then v by RTO, with the exact weight
//
//	w(v | h)·prior(h) / (det S_obs(θ)·q(h)).
//
// Gradient-based samplers use a [Target] in z instead.
package hierarchy
