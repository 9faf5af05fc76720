package models

// Varier is a Resting model whose fit changes some fixed parameters to suit the recording. A run
// at the derived values, which is not fitted, still follows the model's paper.
type Varier interface {
	// Variants returns at least one way to set the model up. A fit tries each, and keeps the
	// best. They leave alone any value of obs.Start that is not the derived one, since the user set it.
	Variants(obs Observation) []Variant
}

// Variant is one way to set a model up for a fit.
type Variant struct {
	Values Values   // in place of Observation.Start
	Held   []Chosen // the values changed, each with a sentence for people
	// Guess, if set, is where good fits often lie. Only its free values are used, to search near them.
	Guess Values
	// RepeatsAfter (s), if above zero, says that nothing drives the model but the paced
	// breath and its harmonics, so that after this long a few breaths tell all about a run.
	RepeatsAfter float64
}
