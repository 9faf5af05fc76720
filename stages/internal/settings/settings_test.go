package settings

import (
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
)

// set gives each name=value to its setting, and returns the first error.
func set(list setting.List, assignments ...string) error {
	for _, assignment := range assignments {
		name, value, _ := strings.Cut(assignment, "=")
		s := list.Only(name)[0]
		if err := s.Set(value); err != nil {
			return err
		}
		if err := s.CheckApplies(); err != nil {
			return err
		}
	}
	return nil
}

func TestEachSettingOfMeasuringReachesItsOwnField(t *testing.T) {
	var o hrv.Options
	list := Measure(&o)
	cohorttest.Must(t, set(list, "vlf=3e-3-0.03", "lf=0.05:0.14", "hf=0.2 - 0.9", "spectrum=welch", "welch-segment=128",
		"plain-welch=true", "spectrum=burg", "burg-order=12", "detrend=0.035", "detrend-lambda=500", "dc-limit=7",
		"entropy-tolerance=0.15", "dfa-short=4-11", "dfa-long=12-60"))
	cohorttest.Equal(t, "the options", o, hrv.Options{
		VLF: hrv.Band{Low: 0.003, High: 0.03}, LF: hrv.Band{Low: 0.05, High: 0.14}, HF: hrv.Band{Low: 0.2, High: 0.9},
		Spectrum: hrv.BurgMethod, WelchSegment: 128, PlainWelch: true, BurgOrder: 12,
		DetrendHz: 0.035, DetrendLambda: 500, CapacityLimit: 7, EntropyTolerance: 0.15,
		DFAShort: hrv.Scales{Least: 4, Most: 11}, DFALong: hrv.Scales{Least: 12, Most: 60},
	})
	expect.Says(t, list.Only("dfa-long")[0].Help, "DFA alpha2")
	cohorttest.Must(t, set(list, "preset=Kubios"))
	cohorttest.Equal(t, "the preset", o, hrv.Kubios())

	for assignment, want := range map[string]string{
		"lf=0.15-0.04":     "is not a band",
		"lf=0.04":          "is not a band",
		"lf=0.04-x":        "is not a band",
		"dfa-short=4.5-16": "is not a range of box sizes",
		"dfa-short=4-16.5": "is not a range of box sizes",
		"dfa-short=16-4":   "is not a range of box sizes",
		"preset=other":     "there is only kubios",
		"burg-order=12":    "Spectrum=burg",
		"welch-segment=64": "Spectrum=welch",
	} {
		cohorttest.Refuses(t, set(Measure(&hrv.Options{}), assignment), want)
	}
}

func TestEachSettingOfReadingAndCleaningReachesItsOwnField(t *testing.T) {
	var input data.Options
	var clean hrv.CleanOptions
	list := slices.Concat(Input(&input), Clean(&clean))
	cohorttest.Must(t, set(list, "column=a", "time-column=b", "pressure-column=c", "label-column=d", "sheet=e",
		"annotator=.atr", "rate=250", "clean=none", "min-rr=200", "max-rr=2500"))
	cohorttest.Equal(t, "the input", input, data.Options{
		Column: "a", TimeColumn: "b", PressureColumn: "c", LabelColumn: "d", Sheet: "e", Annotator: "atr", RateHz: 250,
	})
	cohorttest.Equal(t, "the cleaning", clean, hrv.CleanOptions{Mode: hrv.CleanNone, MinRR: 200, MaxRR: 2500})
	cohorttest.Equal(t, "the settings in a fit's key", list.Keyed(), nil)

	for text, want := range map[string]data.Format{"CSV": data.Text, "tsv": data.Text, "WFDB": data.WFDB} {
		cohorttest.Must(t, set(list, "input-format="+text))
		cohorttest.Equal(t, text, input.Format, want)
	}
}

func TestFormatsOfTablesReplaceTheDefaultAndThenAddUp(t *testing.T) {
	formats := tablefile.Formats()
	list := setting.List{Tables(&formats)}
	cohorttest.Must(t, set(list, "tables=csv"))
	cohorttest.Equal(t, "the first", list.ValueOf("tables"), "csv")
	cohorttest.Must(t, set(list, "tables=parquet"))
	expect.Says(t, list.ValueOf("tables"), "csv", ",", "parquet")
	cohorttest.Refuses(t, set(list, "tables=pdf"), "cannot be used")
}

func TestABandOrScalesMustRise(t *testing.T) {
	for text, want := range map[string]bool{"4-5": true, "4-4": false, "-4": false, "x-4": false} {
		_, _, ok := risingPair(text)
		cohorttest.Equal(t, text, ok, want)
	}
}
