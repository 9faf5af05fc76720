package thesis

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// A Poincaré plot is a ring if under 2% of its points lie within half an SD of its
// centre, along its own two axes. A normal cloud has 12% there.
const (
	centreRadius = 0.5
	ringShare    = 0.02
)

func isRing(rr []float64) bool {
	var along, across []float64
	for i := 1; i < len(rr); i++ {
		along = append(along, rr[i]+rr[i-1])
		across = append(across, rr[i]-rr[i-1])
	}
	meanAlong, sdAlong := stat.MeanStdDev(along, nil)
	meanAcross, sdAcross := stat.MeanStdDev(across, nil)
	inside := 0
	for i := range along {
		distance := math.Hypot((along[i]-meanAlong)/sdAlong, (across[i]-meanAcross)/sdAcross)
		if distance < centreRadius || math.IsNaN(distance) { // a plot without spread is no ring
			inside++
		}
	}
	return float64(inside) < ringShare*float64(len(along))
}

// runs returns the intervals of each successful run of Model n. A run begins where time falls back.
func (t outcome) runs(n int) (all [][]float64) {
	model, _ := t.beats.Column("model")
	end, _ := t.beats.Column("t_s")
	rr, _ := t.beats.Column("rr_ms")
	name := t.derived(n).Model
	last := math.Inf(1)
	for i := range t.beats.Len() {
		if model.Texts[i] != name {
			continue
		}
		if end.Number(i) <= last {
			all = append(all, nil)
		}
		run := &all[len(all)-1]
		// An interval that was blanked to match the recording's gaps keeps its time.
		if rr.Valid[i] {
			*run = append(*run, rr.Number(i))
		} else if end.Number(i) > last {
			*run = append(*run, 1000*(end.Number(i)-last))
		}
		last = end.Number(i)
	}
	return all
}

func (t outcome) ringClaims() []paper.Comparison {
	return []paper.Comparison{
		ringClaim(1, t.runs(1), "in general", 50, 100),
		ringClaim(2, t.runs(2), "some cases", 5, 50),
		ringClaim(3, t.runs(3), "7 of 60 or more", 11, 50),
	}
}

// ringClaim judges how often Model n's runs draw a ring. The thesis gives words, which we take to mean from least
// to most percent of the runs. A share that misses a limit by no more than half of it is partly reproduced.
func ringClaim(n int, runs [][]float64, printed string, least, most float64) paper.Comparison {
	rings := paper.Count(runs, isRing)
	share := 100 * float64(rings) / float64(len(runs))
	c := paper.Comparison{
		Item:    fmt.Sprintf("Model %d, ring-shaped Poincaré plots", n),
		Printed: printed,
		Ours:    share,
		Unit:    "%",
		Note:    fmt.Sprintf("%d of %d; needs %g to %g", rings, len(runs), least, most),
	}
	within := share >= least && share <= most
	near := share >= least/2 && share <= 1.5*most
	return graded(c, within, near)
}
