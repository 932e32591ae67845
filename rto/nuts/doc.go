// Package nuts is the no-U-turn sampler of Hoffman and Gelman, in Betancourt's
// multinomial form. It is the sampler for posteriors on which RTO's solves fail
// or its weights collapse. [Sample] does the usual job, and a [Chain] gives
// control of each step.
//
// A chain moves in coordinates x in which a Gaussian approximation of the
// posterior is standard normal:
//
//	v = centre + S·x,   U(x) = ½‖v‖² − log likelihood(v).
//
// The flow of ½‖x‖² + ½‖p‖² is a rotation, which is taken exactly. Only the rest
// of the force, x − ∇U, is applied in kicks. Directions that the data do not
// inform therefore add no error, however many they are, and the step size does
// not shrink as a mesh is refined.
//
// The approximation starts as the Laplace approximation at a mode, and warm-up
// refits it. Up to 300 parameters, S is a dense matrix. Beyond that it keeps the
// mode's r directions, and a step costs O(n·r).
package nuts
