package main

import (
	"runtime/metrics"
	"testing"
	"time"
)

func TestTheHeapFillsItsBudgetAndThenGrowsLittle(t *testing.T) {
	for live, want := range map[uint64]int{0: 1900, 8: 900, 40: 100, 80: leastPercent, 4000: leastPercent} {
		if got := collectorPercent(live*megabyte, 80*megabyte); got != want {
			t.Errorf("with %d of 80 MB live, GOGC is %d, want %d", live, got, want)
		}
	}
}

func gogc() uint64 {
	samples := []metrics.Sample{{Name: "/gc/gogc:percent"}}
	metrics.Read(samples)
	return samples[0].Value.Uint64()
}

func TestPacingSetsTheCollectorAndRestoresIt(t *testing.T) {
	t.Setenv("GOGC", "")
	t.Setenv("GOMEMLIMIT", "")
	before := gogc()
	stop := paceCollector(0)
	for deadline := time.Now().Add(time.Minute); gogc() != leastPercent && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	during := gogc()
	stop()
	if during != leastPercent || gogc() != before {
		t.Errorf("GOGC went from %d to %d and then %d", before, during, gogc())
	}
}

func TestTheUsersOwnSettingOfTheCollectorWins(t *testing.T) {
	for name, value := range map[string]string{"GOGC": "100", "GOMEMLIMIT": "1GiB"} {
		t.Run(name, func(t *testing.T) {
			t.Setenv(name, value)
			before := gogc()
			stop := paceCollector(0)
			defer stop()
			time.Sleep(pacingInterval)
			if now := gogc(); now != before {
				t.Errorf("GOGC went from %d to %d", before, now)
			}
		})
	}
}
