package stages

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/settings"
)

// NoFit is the Settings.Fit that leaves only the derived arm: the thesis's protocol.
const NoFit = "none"

// Settings are all that bears on a study's tables, beside its cohort and models.
type Settings struct {
	Seed uint64 `json:"seed"`

	Start       float64     `json:"start_s"`              // of split 1, unless the cohort gives one
	Origin      data.Origin `json:"origin,omitempty"`     // from which Start, and a cohort table's windows, count
	Splits      int         `json:"splits"`               // the most from one recording; zero means all
	SplitLength float64     `json:"split_length_s"`       // zero makes one split of each recording, or of its window
	Breathing   string      `json:"breathing"`            // as models.ParseBreathing reads, unless the cohort gives one
	SFMin       float64     `json:"sf_min_hz"`            // the least frequency that is taken for the sympathetic rhythm's
	AnyRhythm   bool        `json:"any_rhythm,omitempty"` // keep irregular and ectopic splits
	Reference   string      `json:"reference,omitempty"`  // the condition to compare with; empty means the first
	// ReferenceGroup, Primary and Adjust are as in contrast.Design. Input.CohortColumns should
	// hold Adjust when the cohort is found, or a note will call those columns unused.
	ReferenceGroup string   `json:"reference_group,omitempty"`
	Primary        []string `json:"primary,omitempty"`
	Adjust         []string `json:"adjust,omitempty"`

	Fit    string `json:"fit"`    // one of fit.Methods, or NoFit
	Starts int    `json:"starts"` // searches for each fit; zero leaves it to the model
	// Free replaces the choice of parameters to fit, and Set holds assignments
	// name=value. Each applies to every model with that parameter, or to one if it
	// opens with "model:".
	Free   []string `json:"free"`
	Set    []string `json:"set"`
	Solver string   `json:"solver"` // for the models that have it

	// MarginPct and MeanRRMarginPct are the margins of the equivalence tests.
	MarginPct       float64            `json:"margin_pct"`
	MeanRRMarginPct float64            `json:"mean_rr_margin_pct"`
	Tables          []tablefile.Format `json:"tables"`

	Input   data.Options     `json:"input"`
	Clean   hrv.CleanOptions `json:"clean"`
	Measure hrv.Options      `json:"measure"`
}

// DefaultSettings returns those of `pipeline run` without flags.
func DefaultSettings() Settings {
	return Settings{
		Seed:            1,
		Splits:          2,
		SplitLength:     300,
		Fit:             fit.Auto,
		MarginPct:       5,
		MeanRRMarginPct: 1,
		Tables:          tablefile.Formats(),
		Clean:           hrv.CleanOptions{}.WithDefaults(),
		Measure:         hrv.Options{}.WithDefaults(),
	}
}

// SettingsError is a setting that cannot be used. Its message names the setting.
type SettingsError struct{ Err error }

func (e *SettingsError) Error() string { return e.Err.Error() }
func (e *SettingsError) Unwrap() error { return e.Err }

// Declared returns every setting, bound to s. It is how the command line reads them.
//
// A setting enters the key of every saved fit unless it is marked Unkeyed. Those so
// marked either do not bear on a fit, or reach its key through the split or the model.
func (s *Settings) Declared() setting.List {
	return slices.Concat(
		protocol.Declared(&s.Start, &s.SplitLength, &s.SFMin),
		s.declareSplits(),
		s.declareComparisons(),
		s.declareFits(),
		s.declareResults(),
		settings.Input(&s.Input),
		settings.Clean(&s.Clean),
		settings.Measure(&s.Measure),
	)
}

func (s *Settings) declareSplits() setting.List {
	return setting.List{
		setting.Number("splits", &s.Splits, "analyse `N` consecutive stretches (splits) of each recording, or all").
			Within(1, math.MaxInt32).Spelt("all").Unkeyed(),
		setting.Keyword("origin", &s.Origin,
			"count a window's start and end from `ZERO`: first-beat, or file for the file's own clock, which event marks are on").
			Or(string(data.FirstBeatOrigin)).Unkeyed(),
		setting.Text("breathing", &s.Breathing,
			"paced breathing `B`: "+models.BreathingForms()+"; auto finds a slow regular pace in a recording").
			Unkeyed(),
		setting.Switch("any-rhythm", &s.AnyRhythm, "also fit stretches with an irregular rhythm or frequent ectopic beats").
			Unkeyed(),
	}
}

func (s *Settings) declareComparisons() setting.List {
	return setting.List{
		setting.Text("reference", &s.Reference, "compare the other conditions with this `CONDITION`").
			Or("the cohort table's first").Unkeyed(),
		setting.Text("reference-group", &s.ReferenceGroup, "compare the other groups with this `GROUP`").
			Or("every pair of groups").Unkeyed(),
		setting.Names("primary", &s.Primary,
			"the `outcomes` that were chosen in advance, as measures or parameters; they are corrected apart from all others").
			Or("none").Unkeyed(),
		setting.Names("adjust", &s.Adjust,
			"also adjust the groups' differences for these `covariates`: columns of the cohort table, or measures").
			Or("none").Unkeyed(),
	}
}

func (s *Settings) declareFits() setting.List {
	return setting.List{
		setting.Text("fit", &s.Fit, "fit by `METHOD`: "+strings.Join(fit.Methods(), ", ")+"; in a study also none"),
		setting.Names("free", &s.Free,
			"fit these `parameters`, as name or model:name; all; or auto, which chooses by sensitivity").
			Or("the model's own list").Unkeyed(),
		setting.Number("starts", &s.Starts, "search from `N` starting points").
			Within(0, 1000).Or("as suits the model"),
		setting.Repeated("set", &s.Set, "give a parameter a value, as `name=value`; may be repeated").
			Unkeyed(),
		setting.Text("solver", &s.Solver, "integrate with `S`, such as dopri5").
			Or("the fastest that is accurate").Unkeyed(),
	}
}

func (s *Settings) declareResults() setting.List {
	return setting.List{
		setting.Number("margin", &s.MarginPct, "count errors within `PCT` per cent as equivalent").
			Within(0.001, 100).Unkeyed(),
		setting.Number("margin-mean-rr", &s.MeanRRMarginPct, "the same for mean RR, `PCT`").
			Within(0.001, 100).Unkeyed(),
		setting.Number("seed", &s.Seed, "start every random stream from `N`"),
		settings.Tables(&s.Tables),
	}
}

// Check reports the first setting that cannot be used.
func (s Settings) Check() error {
	_, breathingErr := models.ParseBreathing(s.Breathing)
	firstErr := cmp.Or(
		s.Declared().Check(),
		breathingErr,
		s.Origin.Check(),
		s.Input.Validate(),
		s.Clean.Check(),
		s.Measure.Check(),
	)
	switch {
	case firstErr != nil:
		return firstErr
	case len(s.Tables) == 0:
		return fmt.Errorf("%s names no format", option.Tables)
	case s.Measure.Only != nil:
		return errors.New("a study takes its own set of measures; leave Measure.Only empty")
	case s.Fit != NoFit:
		return fit.CheckMethod(s.Fit)
	case len(s.Free) > 0 || s.Starts > 0:
		return fmt.Errorf("%s and %s do not apply with %s", option.Free, option.Starts, option.Fit.With(NoFit))
	}
	return nil
}

// info returns what the settings tell of a study.
func (s Settings) info() results.Info {
	info := results.Info{
		FitMethod:       s.Fit,
		SplitLength:     s.SplitLength,
		SFMin:           s.SFMin,
		MarginPct:       s.MarginPct,
		MeanRRMarginPct: s.MeanRRMarginPct,
		Reference:       s.Reference,
		ReferenceGroup:  s.ReferenceGroup,
		Primary:         s.Primary,
		Adjust:          s.Adjust,
		Measure:         s.Measure,
		Clean:           s.Clean,
		Origin:          s.Origin,
		Seed:            s.Seed,
	}
	for _, nameAndValue := range s.Declared().Values() {
		info.Settings = append(info.Settings, results.Setting{Name: nameAndValue[0], Value: nameAndValue[1]})
	}
	return info
}
