package stochastic

import (
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

var benchedBreathing = map[string]models.Breathing{"free": {}, "paced": {Inhale: 4, Exhale: 6}}

func BenchmarkReplicate(b *testing.B) {
	for name, paced := range benchedBreathing {
		b.Run(name, func(b *testing.B) {
			run := models.Run{Values: spec().Defaults(), Breathing: paced, Duration: spec().WarmUp + 300}
			b.ReportAllocs()
			for b.Loop() {
				run.Seed++
				if _, err := New().Simulate(b.Context(), run); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkLikelihood is the sampler's inner loop.
func BenchmarkLikelihood(b *testing.B) {
	for name, paced := range benchedBreathing {
		for suffix, pressure := range map[string]bool{"": false, " with pressure": true} {
			b.Run(name+suffix, func(b *testing.B) {
				obs := record(b, spec().Defaults(), paced, 300, 1)
				e := recordingOf(b, obs, pressure)
				v := obs.Start
				for _, p := range e.free() {
					v[p] += 0.01
				}
				b.ReportAllocs()
				for b.Loop() {
					e.costOnly(v)
				}
			})
		}
	}
}
