package data

import "fmt"

// Origin is the zero of the clock on which a window's start and end are given.
// The empty one counts as FirstBeatOrigin, with a warning where the choice matters.
type Origin string

// The origins.
const (
	FirstBeatOrigin Origin = "first-beat"
	FileOrigin      Origin = "file" // the file's own clock, which event marks are on
)

// Check reports an origin that is neither of the two.
func (o Origin) Check() error {
	if o != "" && o != FirstBeatOrigin && o != FileOrigin {
		return fmt.Errorf("the origin is %s or %s, not %q", FirstBeatOrigin, FileOrigin, o)
	}
	return nil
}
