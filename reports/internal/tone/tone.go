// Package tone chooses the tones that pages share.
package tone

import "github.com/hrvpipeline/hrv-pipeline/reports/page"

// WarnIf is the tone of a cell or callout that may be in doubt.
func WarnIf(doubtful bool) page.Tone {
	if doubtful {
		return page.Warning
	}
	return page.Plain
}
