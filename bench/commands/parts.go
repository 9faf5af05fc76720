//go:build unix

package main

func (b *bench) demo() {
	two := b.time("run --demo --workers 2", 3, "run", "--demo", "--workers", "2")
	one := b.time("run --demo --workers 1", 3, "run", "--demo", "--workers", "1")
	b.ratio("speed of two workers over one", one, two)
	b.time("run --demo --fit nelder-mead", 1, "run", "--demo", "--fit", "nelder-mead")
}

func (b *bench) cohort() {
	if dir, ok := recordings("nsr2db-rr/10min"); ok {
		b.time("run, 54 subjects of nsr2db", 3, "run", dir)
	}
}

func (b *bench) hrv() {
	if file, ok := recordings("nsr2db-rr/full/nsr001_rr_secs.txt.gz"); ok {
		b.time("hrv, a 24-hour record", 3, "hrv", file)
	}
}

func (b *bench) papers() {
	if file, ok := recordings("prcp/12726.wqrs"); ok {
		b.time("fit tilt, evolutionary algorithm", 1, "fit", "tilt", file, "--onset", "1001.192", "--ramp", "2.3", "--fit", "genetic")
	}
	for _, paper := range []string{"thesis", "cardiorespiratory", "deboer", "ipfm", "tilt"} {
		b.time("reproduce "+paper, 1, "reproduce", paper)
	}
}
