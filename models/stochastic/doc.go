// Package stochastic is this project's own model of resting beats; no paper states it.
//
// It is a closed baroreflex loop. A rise in systolic pressure lengthens the interval, at once through
// the vagus, and seconds later by lowering sympathetic activity, which also lets the vessels relax.
// A longer interval lets pressure fall further in diastole, but fills the heart more. Noise, slow drives
// and breathing disturb the loop. Breathing may be free, paced by a pattern, or measured by a channel.
//
// # Equations
//
// One step is one beat. The loop is that of deBoer, Karemaker and Strackee (1987), made linear
// about its operating point. So d and s are the deviations of diastolic and systolic pressure (mmHg),
// and i that of the interval (ms). I0 is 1000 T0, D0 is rD S0, and each g is a new standard normal.
// The numbers are this package's own, and the code cites them.
//
//	(1) d[n] = rD s[n-1] - (D0/Tw) i[n-1] - (D0 I0/Tw^2) kb w[n-1]             windkessel
//	(2) s[n] = d[n] + gamma i[n-1] - A depth V[n] + e[n] sP g                  pulse
//	(3) w[n] = c w[n-1] + (1-c) s[n - delay/T0],  c = exp(-T0/tauS)            sympathetic activity
//	(4) F[n] = b F[n-1] + (1-b) depth x[n],       b = exp(-T0/tauV)            vagal withdrawal
//	(5) i[n] = a0 ((1-late) s[n] + late s[n-1]) + ka w[n] - gate F[n] + e[n] sI g   sinus node
//
//	(6) interval  = I0 + i[n] + slow u[n] + q[n] - q[n-1],  q[n] = e[n] sJ g
//	(7) systolic  = S0 + slowP r[n] + s[n] + sM g
//	(8) diastolic = rD (S0 + slowP r[n]) + d[n]
//
// The sympathetic term w is a delayed and smoothed pressure, so it rises as the nerves' activity falls.
// V is the breath's lung volume, and x its inspiratory flow. The slow drive u acts on the sinus node,
// and r resets the pressure that the reflex defends. The factor e makes all variability wax
// and wane in bursts. Each of u, r and e has a mean square of 1.
//
// # A run
//
//	stochastic.go  the model's methods, and the checks on a run
//	params.go      the parameters
//	simulate.go    equations 6 to 8, with the slow drives and the bursts
//	loop.go        equations 1 to 5, their stability, and their transfer functions
//	breath.go      breathing as a drive on the loop, with a pattern's shape from pattern.go
//	lungs.go       that drive in the course of a run
//
// # A fit
//
// A linear loop's spectrum has a closed form, so the model is fitted by likelihood, with no simulation.
//
//	objective.go     what a fit varies and holds, and how its intervals are widened
//	recording.go     the recording, reduced to its periodogram, which bands.go pools
//	likelihood.go    the likelihood, with an overview; costsum.go adds it up
//	spectrum.go      the model's spectrum, of which powers.go is the part that must be fast
//	meanbreath.go    the likelihood of a paced breath
//	measured.go      that of a measured breath, and the prediction from one; rate.go has its rate
//	burst.go         that of the bursts
//	prior.go         the priors
//	starts.go        where the searches start
//	calibrate.go     the last step, which matches SDNN and RMSSD, with an overview
//	combinations.go  respiratory sinus arrhythmia and baroreflex sensitivity
//
// Throughout, z is the delay of one beat at some frequency, exp(-i omega), and a turn is exp(i phase).
// For n beats, frequency k is omega = pi k / n radians a beat.
//
// A constant whose comment names no data set is a judgement. docs/models/stochastic.md
// says which recordings were in view when the model was made, and gives its limits.
package stochastic
