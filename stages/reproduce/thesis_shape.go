package reproduce

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// A Poincaré plot is a ring if under 2% of its points lie within half an SD of its
// centre, along its own two axes. A normal cloud has 12% there.
const (
	thesisCentre    = 0.5
	thesisRingShare = 0.02
)

func thesisIsRing(rr []float64) bool {
	var along, across []float64
	for i := 1; i < len(rr); i++ {
		along, across = append(along, rr[i]+rr[i-1]), append(across, rr[i]-rr[i-1])
	}
	meanAlong, sdAlong := stat.MeanStdDev(along, nil)
	meanAcross, sdAcross := stat.MeanStdDev(across, nil)
	inside := 0
	for i := range along {
		if !(math.Hypot((along[i]-meanAlong)/sdAlong, (across[i]-meanAcross)/sdAcross) >= thesisCentre) {
			inside++
		}
	}
	return float64(inside) < thesisRingShare*float64(len(along))
}

type thesisRings struct{ rings, runs int }

// rings repeats each model's runs, since a study's results keep no beats, and counts the rings.
func (t thesisStudy) rings(ctx context.Context, workers int) ([]thesisRings, error) {
	counts := make([]thesisRings, len(t.models))
	err := parallel.Each(ctx, workers, len(t.models), func(ctx context.Context, m int) error {
		model, warmUp := t.models[m], t.models[m].Spec().WarmUp
		for _, split := range t.Results.Splits {
			if split.Status != results.OK {
				continue
			}
			breathing, err := models.ParseBreathing(split.Breathing)
			if err != nil {
				return err
			}
			out, err := model.Simulate(ctx, models.Run{
				Values:    model.Derive(models.Inputs{T0: split.T0, SF: split.SF, PF: split.PF, Breathing: breathing}),
				Breathing: breathing, Duration: warmUp + t.Results.SplitLength, KeepFrom: warmUp,
			})
			if err != nil { // the study has counted this run as failed
				continue
			}
			if counts[m].runs++; thesisIsRing(out.Beats.Window(warmUp, math.Inf(1)).RR) {
				counts[m].rings++
			}
		}
		return ctx.Err()
	})
	return counts, err
}

func thesisShapeClaims(counts []thesisRings) []Comparison {
	// The thesis gives words, so each claim names the shares that would agree with them.
	claim := func(n int, printed string, least, most float64) Comparison {
		c := counts[n-1]
		share := 100 * float64(c.rings) / float64(c.runs)
		return thesisGraded(Comparison{Item: fmt.Sprintf("Model %d, ring-shaped Poincaré plots", n), Printed: printed, Ours: share, Unit: "%",
			Note: fmt.Sprintf("%d of %d; needs %g to %g", c.rings, c.runs, least, most)}, share >= least && share <= most, share >= least/2 && share <= 1.5*most)
	}
	return []Comparison{claim(1, "in general", 50, 100), claim(2, "some cases", 5, 50), claim(3, "7 of 60 or more", 11, 50)}
}
