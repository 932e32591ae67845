// Package rto samples the posterior of a Bayesian inverse problem by scalable
// randomize-then-optimize, after Bardsley, Cui, Marzouk and Wang, "Scalable
// optimization-based sampling on function space" (arXiv:1903.00870).
//
// A [Problem] joins a [Model], a [Prior], [Noise] and data. [Sample] takes it to
// a [Posterior], which holds the draws, the modes, the evidence, and warnings if
// the result should not be trusted. The example shows that call.
//
// # The steps
//
// Each step of Sample is exported, for programs that store its result or spread
// the work over processes:
//
//  1. [FindModes] searches for the modes from many starts, and [FindMode] from one.
//  2. [NewSubspace] or [RandomizedSubspace] takes the SVD of the Jacobian at a mode.
//  3. [Adapt], which is optional, fits the proposals to a pilot.
//  4. A [Proposer] makes independent weighted proposals around one mode, and a
//     [Mixture] joins those of several.
//  5. [Metropolize] turns the proposals into a Markov chain, and
//     [Problem.LogEvidence] averages their weights.
//
// Results depend on the seed, never on the number of workers. A slice of the
// wrong length is an error, or a panic where a function returns no error.
// [Problem.WithContext] lets any step be cancelled.
//
// # When the result is exact
//
// The weights are exact on the points that the proposals can reach, so the only
// error is the posterior mass elsewhere. Solves that fail, or that are Reversed,
// are signs of such mass. A mode that no start finds leaves no sign in the
// proposals, but often an implausible [Misfit].
//
// Subpackages hold priors, diagnostics, checks of a model's derivatives, and
// other samplers.
package rto
