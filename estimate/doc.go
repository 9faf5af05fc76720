// Package estimate finds the parameters that minimise a cost within bounds, and
// says how uncertain they are. It works on plain vectors, and knows nothing of physiology.
//
// A Problem joins each parameter's Bound to an Objective, which scores a batch of
// points. Every method asks for points in batches, so that cores and vector lanes can
// be filled. Every method is also deterministic given its seed, so that a Journal of
// the scores can resume it (journal.go).
//
// Methods work on the unit scale, on which each parameter runs from 0 at its lower
// bound to 1 at its upper one, linearly or logarithmically (bounds.go).
//
// # Optimisers
//
// Minimise runs one search from each start, and joins their points into batches
// (minimise.go and search.go). Each method's file opens with an overview.
//
//	levenberg.go     Levenberg-Marquardt, for a cost made of residuals
//	quasinewton.go   BFGS, for a smooth cost without residuals
//	neldermead.go    the Nelder-Mead simplex, which needs no derivatives
//	cmaes.go         the covariance matrix adaptation evolution strategy
//	genetic.go       the evolutionary algorithm of Le Rolle et al. (2008)
//	differential.go  differential evolution
//
// # Uncertainty
//
// For least squares, Jacobian and Linearise carry the noise of the residuals through to
// the estimate (derivatives.go, uncertainty.go and autocovariance.go). For a likelihood,
// FromCurvature gives a normal approximation, and Sample draws from the posterior itself.
// Profile shows how the least cost rises as one parameter is moved (profile.go).
//
//	sample.go     the sampler's overview, its rounds and its rule for stopping
//	chain.go      one Metropolis-Hastings step
//	mixture.go    the mixture of t distributions from which steps are proposed
//	warp.go       the maps that make each parameter's distribution nearly normal
//	laplace.go    the first mixture, from the curvature at each mode
//	adapt.go      the later mixtures, fitted to the draws
//	posterior.go  intervals, R-hat and the effective number of draws (with ranks.go)
//
// The sampler's constants were chosen on real fits, as sample.go says. Any other
// constant whose comment gives no source is a judgement.
package estimate
