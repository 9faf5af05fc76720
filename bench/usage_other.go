//go:build !unix

package main

import (
	"math"
	"os"
	"time"
)

// Windows counts CPU time in ticks that are longer than a batch.
const clockName = "Wall time"

var started = time.Now()

func clock() time.Duration { return time.Since(started) }

// peakMegabytes is not known here.
func peakMegabytes(*os.ProcessState) float64 { return math.NaN() }
