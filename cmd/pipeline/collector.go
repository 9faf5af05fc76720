package main

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"
)

// No one value of GOGC suits a study. Fitting keeps a few megabytes and discards gigabytes, so
// the default collects far too often. A large cohort's report keeps hundreds of megabytes of rows,
// which the default would let double. So the heap may fill a budget, and beyond that grows only
// a little between collections. GOMEMLIMIT cannot do this, since rows that outgrew it would be collected without pause.
//
// The sizes were chosen with two workers, on the demo and on 540 and 5,400 subjects.
const (
	megabyte = 1 << 20
	// sharedHeap is about what the page of a small cohort takes.
	sharedHeap = 24 * megabyte
	// workerHeap keeps the merge of 540 subjects below the memory that its page needs anyway.
	workerHeap = 10 * megabyte
	// fittingHeap takes its place in a study that fits. Allocating and collecting take 6% of the demo's
	// time with a budget of 80 MB, against 7% with 48 MB and 10% with 32 MB. This one, of 68 MB, keeps
	// the peak under that of release f223ac6 on the portable path too.
	fittingHeap = 22 * megabyte

	// leastPercent is GOGC once the heap's live part fills the budget. Less would save little, and collect still more often.
	leastPercent = 6
	// leastLive is the runtime's own least heap, which it multiplies by GOGC as it does the live part.
	leastLive = 4 * megabyte
	// pacingInterval is short enough that a worker cannot allocate much more than workerHeap under a stale setting.
	pacingInterval = 20 * time.Millisecond
)

// heapBudget is the size, in bytes, that a study's heap may reach between collections.
func heapBudget(workers int, fitting bool) uint64 {
	busy := uint64(min(workers, runtime.GOMAXPROCS(0)))
	if fitting {
		return sharedHeap + busy*fittingHeap
	}
	return sharedHeap + busy*workerHeap
}

// collectorPercent is the GOGC at which a heap with so many live bytes is collected as it fills the budget.
func collectorPercent(live, budget uint64) int {
	return max(int(100*budget/max(live, leastLive))-100, leastPercent)
}

// paceCollector keeps the garbage collector to a budget until stop is called. It
// does nothing if the user has set GOGC or GOMEMLIMIT.
func paceCollector(budget uint64) (stop func()) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return func() {}
	}
	ctx, cancel := context.WithCancel(context.Background())
	var pacing sync.WaitGroup
	pacing.Go(func() { pace(ctx, budget) })
	return func() {
		cancel()
		pacing.Wait()
	}
}

// pace follows the live heap until ctx ends, and then restores the setting that it found.
func pace(ctx context.Context, budget uint64) {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	wanted := func() int {
		metrics.Read(samples)
		return collectorPercent(samples[0].Value.Uint64(), budget)
	}
	current := wanted()
	before := debug.SetGCPercent(current)
	defer debug.SetGCPercent(before)

	ticker := time.NewTicker(pacingInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			// Setting it stops every goroutine, so that is done only for a change.
			if percent := wanted(); percent != current {
				current = percent
				debug.SetGCPercent(current)
			}
		}
	}
}
