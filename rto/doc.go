// Package rto samples the posterior of a Bayesian inverse problem by scalable
// randomize-then-optimize, after Bardsley, Cui, Marzouk and Wang, "Scalable
// optimization-based sampling on function space" (arXiv:1903.00870).
//
// A [Problem] joins a [Model], a [Prior], [Noise] and data. [FindMode] finds
// its MAP point and [NewSubspace] takes the SVD of the Jacobian there. A
// [Proposer] then makes independent weighted proposals, which [Metropolize]
// turns into a Markov chain. The example shows the whole path.
//
// The weights are exact if the map from a proposal to its Gaussian draw is
// invertible. Proposals that fail to converge, or that are Reversed, are signs
// that it is not.
//
// Subpackages hold priors, diagnostics, checks of a model's derivatives, and
// the samplers that the paper compares RTO with.
package rto
