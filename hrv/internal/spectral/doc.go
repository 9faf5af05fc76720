// Package spectral estimates one-sided power densities, scaled so that their
// integral is the variance.
//
// A caller fills in [Beats], calls Bridge to fill its short gaps, and perhaps
// Detrend. Then it takes one of the three estimators. Each of them adds back the
// power that the bridged values lack.
//
//	beats.go      Beats, and the pieces between its long gaps
//	bridge.go     filling short gaps from an autoregressive model, and the power that this loses
//	trend.go      smoothness-priors detrending, by a cutoff or by Kubios's lambda
//	lomb.go       the Lomb-Scargle periodogram, at the beats' own times
//	resample.go   the cubic spline and the segments that the next three need
//	welch.go      Welch's averaged periodograms
//	burg.go       Burg's autoregressive spectrum
//	coherence.go  the part of one series' spectrum that another explains
//	banded.go     the band matrices that the spline, the trend and the bridge solve
package spectral
