//go:build unix

package main

import (
	"os"
	"runtime"
	"syscall"
	"time"
)

const clockName = "CPU time"

func clock() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// peakMegabytes is the most resident memory that a process had.
func peakMegabytes(state *os.ProcessState) float64 {
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "darwin" { // which counts bytes, not kilobytes
		return peak / (1 << 20)
	}
	return peak / (1 << 10)
}
