package hrv_test

import (
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

type (
	options = hrv.Options
	band    = hrv.Band
	scales  = hrv.Scales
)

func TestEachOptionHasItsLimits(t *testing.T) {
	welch := func(seconds float64) options { return options{Spectrum: hrv.WelchMethod, WelchSegment: seconds} }
	for _, c := range []struct {
		within, beyond options
		says           string
	}{
		{options{Only: []string{hrv.SDNN}}, options{Only: []string{"sdnn"}}, `there is no measure "sdnn"`},
		{options{VLF: band{High: 0.001}}, options{VLF: band{High: 0.0009}},
			"the VLF band 0-0.0009 must be at least 0.001 Hz wide, within 0-10 Hz"},
		{options{VLF: band{High: 0.04}}, options{VLF: band{Low: -0.01, High: 0.04}}, "the VLF band -0.01-0.04 must"},
		{options{}, options{LF: band{Low: 0.1, High: math.NaN()}}, "the LF band 0.1-NaN must"},
		{options{HF: band{Low: 1, High: 10}}, options{HF: band{Low: 1, High: 10.1}}, "the HF band 1-10.1 must"},
		{options{LF: band{Low: 0.04, High: 0.15}}, options{LF: band{Low: 0.039, High: 0.15}},
			"are VLF 0.0033-0.04, LF 0.039-0.15 and HF 0.15-0.4 Hz"},
		{options{LF: band{Low: 0.05, High: 0.14}}, options{LF: band{Low: 0.04, High: 0.151}}, "without overlap"},
		{options{DFAShort: scales{Least: 3, Most: 4}}, options{DFAShort: scales{Least: 2, Most: 4}},
			"the DFA scales 2-4 must rise, within 3-1000 beats"},
		{options{DFAShort: scales{Least: 9, Most: 10}}, options{DFAShort: scales{Least: 9, Most: 9}}, "scales 9-9"},
		{options{DFALong: scales{Least: 9, Most: 1000}}, options{DFALong: scales{Least: 9, Most: 1001}}, "scales 9-1001"},
		{options{Spectrum: "burg"}, options{Spectrum: "berg"}, `there is no spectrum "berg"`},
		{welch(50), welch(49), "a Welch segment of 49 s must hold two cycles of the LF band's lower edge (50 s)"},
		{welch(86400), welch(86401), "at most a day"},
		{options{WelchSegment: 1}, welch(1), "a Welch segment of 1 s"},
		{options{BurgOrder: 2}, options{BurgOrder: 1}, "the Burg order 1 must be 2 to 100"},
		{options{BurgOrder: 100}, options{BurgOrder: 101}, "the Burg order 101"},
		{options{DetrendHz: 0.001}, options{DetrendHz: 0.0009},
			"the detrending cutoff 0.0009 Hz must lie between 0.001 Hz and the LF band's lower edge, 0.04 Hz"},
		{options{DetrendHz: 0.04}, options{DetrendHz: 0.041}, "the detrending cutoff 0.041 Hz"},
		{options{DetrendLambda: 10}, options{DetrendLambda: 9.9}, "lambda 9.9 must be 10 to 100000; 500 is usual"},
		{options{DetrendLambda: 1e5}, options{DetrendLambda: 100001}, "lambda 100001"},
		{options{DetrendLambda: 500}, options{DetrendLambda: 500, DetrendHz: 0.03}, "not by both"},
		{options{CapacityLimit: 100}, options{CapacityLimit: 100.5}, "deceleration capacity, 100.5%, must"},
		{options{CapacityLimit: 0.1}, options{CapacityLimit: -0.1}, "deceleration capacity, -0.1%, must"},
		{options{BreathHz: 10}, options{BreathHz: 10.1}, "the breathing rate 10.1 Hz must be 0 to 10"},
		{options{BreathHz: 0.1}, options{BreathHz: -0.1}, "the breathing rate -0.1 Hz"},
		{options{EntropyTolerance: 2}, options{EntropyTolerance: 2.1}, "tolerance 2.1 must be above 0 and at most 2"},
		{options{EntropyTolerance: 0.01}, options{EntropyTolerance: -0.01}, "tolerance -0.01"},
	} {
		if err := c.within.Check(); err != nil {
			t.Error(err)
		}
		expect.Says(t, errorText(c.beyond.Check()), c.says)
	}
}

func TestEachCleaningOptionHasItsLimits(t *testing.T) {
	type clean = hrv.CleanOptions
	for _, c := range []struct {
		within, beyond clean
		says           string
	}{
		{clean{Mode: hrv.CleanNone}, clean{Mode: hrv.CleanNone, MinRR: 400}, `do not apply when cleaning is "none"`},
		{clean{Mode: hrv.CleanCorrect, MaxRR: 900}, clean{Mode: hrv.CleanNone, MaxRR: 900}, "do not apply"},
		{clean{Mode: "flag"}, clean{Mode: "fix"}, `there is no cleaning mode "fix"`},
		{clean{MinRR: 1999}, clean{MinRR: 2000},
			"the interval limits 2000 and 2000 must rise, and are in ms (the upper one 20 to 60000)"},
		{clean{MinRR: 0.5}, clean{MinRR: -1}, "limits -1 and 2000"},
		{clean{MinRR: 1, MaxRR: 20}, clean{MinRR: 1, MaxRR: 19}, "limits 1 and 19"},
		{clean{MaxRR: 60000}, clean{MaxRR: 60001}, "limits 300 and 60001"},
	} {
		if err := c.within.Check(); err != nil {
			t.Error(err)
		}
		expect.Says(t, errorText(c.beyond.Check()), c.says)
	}
}

// The values are those that the manual states.
func TestTheDefaultsAndKubiosSettings(t *testing.T) {
	want := options{
		VLF: band{Low: 0.0033, High: 0.04}, LF: band{Low: 0.04, High: 0.15}, HF: band{Low: 0.15, High: 0.4},
		Spectrum: "lomb", WelchSegment: 256, BurgOrder: 16, EntropyTolerance: 0.2,
		DFAShort: scales{Least: 4, Most: 16}, DFALong: scales{Least: 16, Most: 64},
	}
	if got := (options{}).WithDefaults(); !reflect.DeepEqual(got, want) {
		t.Errorf("the defaults are %+v", got)
	}
	want.VLF.Low = 0
	want.Spectrum, want.PlainWelch, want.DetrendLambda = "welch", true, 500
	want.DFAShort.Most, want.DFALong.Least = 12, 13
	if got := hrv.Kubios(); !reflect.DeepEqual(got, want) {
		t.Errorf("Kubios's settings are %+v", got)
	}
	expect.Near(t, "the edge of ULF", want.ULFEdge(), 0.0033, 0)
	embedding := hrv.Embedding{Dimension: 4, Theiler: 10, FirstStep: 1, LastStep: 5, MinRadius: 0.2, MaxRadius: 0.8}
	if got := hrv.IntervalEmbedding(); got != embedding {
		t.Errorf("the embedding is %+v", got)
	}
}

func TestALongSeriesIsCutIntoEqualBlocks(t *testing.T) {
	longSegments := options{Spectrum: hrv.WelchMethod, WelchSegment: 500}
	for _, c := range []struct {
		options     options
		span, block float64
	}{
		{options{}, 1200, 1200}, {options{}, 1203, 401}, {options{}, 1800, 600}, {options{WelchSegment: 500}, 1804, 451},
		{longSegments, 2000, 2000}, {longSegments, 2100, 700},
	} {
		expect.Near(t, fmt.Sprint("a block of ", c.span), c.options.BlockSeconds(c.span), c.block, 1e-9)
	}
}
