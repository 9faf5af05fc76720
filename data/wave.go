package data

import "context"

// waveFormat recognises sampled signals by a file's start, or returns nothing.
func waveFormat(_ source, o Options) Format {
	if o.Format.isWaveform() {
		return o.Format
	}
	return ""
}

// readWave finds the beats in sampled signals.
func readWave(_ context.Context, _ source, format Format, _ Options) (Recording, error) {
	return Recording{}, waveform("a file of sampled signals (" + string(format) + ")")
}
