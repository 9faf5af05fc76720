// Package words has the bits of English that messages and pages share.
package words

import "strconv"

// Count reads "1 split" or "2 splits".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// Quoted sets off a name that a user chose.
func Quoted(name string) string { return `"` + name + `"` }
