// Package majority holds the rule by which several fits determine a parameter.
package majority

// Determined reports whether at least half of some fits identify their parameter.
// Where fewer do, their values are mostly the prior's, and tell nothing of the people.
func Determined(identifying, fits int) bool { return 2*identifying >= fits }
