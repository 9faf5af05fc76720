// Package majority holds the rules that turn on a half.
package majority

// Determined reports whether at least half of some fits identify their parameter.
// Where fewer do, their values are mostly the prior's, and tell nothing of the people.
func Determined(identifying, fits int) bool { return 2*identifying >= fits }

// Most reports whether a part is more than half of the whole.
func Most(part, whole int) bool { return 2*part > whole }
