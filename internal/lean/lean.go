// Package lean lets the program, which reads a study's measures with Get alone, ask
// for them packed. Callers of the library always get their maps.
package lean

import (
	"context"
	"os"
	"runtime/debug"
)

type key struct{}

// Allow returns a context under which a study's rows are packed.
func Allow(ctx context.Context) context.Context { return context.WithValue(ctx, key{}, true) }

// Allowed reports whether ctx comes from Allow.
func Allowed(ctx context.Context) bool { return ctx.Value(key{}) != nil }

// Collect has the garbage collected early for the rest of the process, where that is
// allowed and GOGC is unset. It is for when nearly all of the heap is rows that stay,
// which by default the collector would let double.
func Collect(ctx context.Context) {
	if Allowed(ctx) && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(6)
	}
}

// Relax is the opposite, until restore is called. It is for fitting, which keeps
// little and discards much, and takes 8% longer at the default.
func Relax(ctx context.Context) (restore func()) {
	if !Allowed(ctx) || os.Getenv("GOGC") != "" {
		return func() {}
	}
	before := debug.SetGCPercent(400)
	return func() { debug.SetGCPercent(before) }
}
