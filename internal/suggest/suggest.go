// Package suggest finds the name that a mistyped one was meant to be.
package suggest

import (
	"fmt"
	"strings"

	"github.com/xrash/smetrics"
)

// Hint returns `did you mean "x"?` for the name nearest to typed, or a list of
// the names when none is near.
func Hint(typed string, names []string) string {
	// A name is near if it takes at most one edit, and one more for every three letters typed.
	mostEdits := 1 + len(typed)/3
	best := ""
	bestEdits := mostEdits + 1
	for _, name := range names {
		edits := smetrics.WagnerFischer(strings.ToLower(typed), strings.ToLower(name), 1, 1, 1)
		if edits < bestEdits {
			best, bestEdits = name, edits
		}
	}
	if best != "" {
		return fmt.Sprintf("did you mean %q?", best)
	}
	return "choose from " + strings.Join(names, ", ")
}
