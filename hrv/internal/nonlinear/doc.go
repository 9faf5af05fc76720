// Package nonlinear estimates entropies, scaling exponents and dimensions. Each
// estimator takes runs of consecutive values, and nothing spans two runs.
//
//	entropy.go    sample and approximate entropy, by comparing pairs of templates
//	levels.go     the same counts for a long series, in nearly linear time
//	dfa.go        detrended fluctuation analysis
//	attractor.go  the Lyapunov exponent and two dimensions of an embedded orbit
package nonlinear
