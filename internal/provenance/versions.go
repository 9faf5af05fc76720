package provenance

// An algorithm's version rises whenever its default numbers move, and docs/upgrading.md
// then says how. A test against the recorded releases holds the project to that.
// Fitting and each model declare their own. No saved work depends on any of them.
const (
	// measuresVersion covers the way from a file to its measures: reading, beat detection, cleaning and the formulas.
	measuresVersion = 2
	// protocolVersion covers how a study cuts splits, runs a model on them, and tests the outcome.
	protocolVersion = 2
)

// Versions returns the versions of the algorithms, given that of fitting.
func Versions(fitting int) map[string]int {
	return map[string]int{"measures": measuresVersion, "protocol": protocolVersion, "fitting": fitting}
}
