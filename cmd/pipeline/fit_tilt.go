package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/reports/tiltpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/tiltfit"
)

func init() { registerFit(models.TiltResponse, fitKind{flags: tiltFlags, run: fitTilt}) }

func tiltFlags() []cli.Flag {
	const category = "Fitting tilt to a recording, or to a cohort table with the columns " +
		"onset_s, ramp_s and perhaps angle_deg, down_s and down_ramp_s:"
	number := func(name, help, otherwise string, least, most float64) cli.Flag {
		check := func(_ *cli.Context, x float64) error {
			if !(x >= least && x <= most) {
				return usagef("--%s %g is outside %g to %g", name, x, least, most)
			}
			return nil
		}
		return &cli.Float64Flag{Name: name, Category: category, Usage: help, DefaultText: otherwise, Action: check}
	}
	count := func(name, help, otherwise string, least, most int) cli.Flag {
		flag := countFlag(name, help, otherwise, least, most)
		flag.Category = category
		return flag
	}
	// A file's clock may count seconds since 1970, so the latest time is far beyond any recording's length.
	const latest = 1e11
	return slices.Concat([]cli.Flag{
		number("onset", "the table starts to rise at `S` seconds, on the file's own clock", "the table's", 0, latest),
		number("ramp", "the table takes `S` seconds to reach its angle", "the table's", 0, 600),
		number("angle", "the table rises to `DEGREES`", "the table's, or 70", 1, 90),
		number("down", "the table starts to be lowered at `S` seconds, on the file's own clock",
			"the table's, or not known", 0, latest),
		number("down-ramp", "the table takes `S` seconds to be lowered",
			"the table's, or as long as it took to rise", 0, 600),
		count("beats", "fit at most `N` intervals, from a minute before the onset",
			fmt.Sprintf("all until the lowering, or else %d", tilt.PaperBeats), 30, 20000),
		count("repeats", "fit `N` times from different random starts, plot the spread and report the best", "1", 1, 1000),
	}, settingFlags("origin", "reference", "reference-group", "primary", "adjust", setting.Input, setting.Cleaning))
}

// setByRecording holds the parameters that a fit takes from the recording and its
// protocol, each with what to tell a user who gives it with --set.
var setByRecording = map[string]string{
	"t0":    "give --onset",
	"ramp":  "give --ramp",
	"amax":  "give --angle",
	"t1":    "give --down",
	"ramp1": "give --down-ramp",
	"I0":    "it is measured from the beats before the onset",
}

func tiltSettings(m modelCommand) (s tiltfit.Settings, err error) {
	c := m.c
	given := func(flag string) float64 {
		if !c.IsSet(flag) {
			return math.NaN()
		}
		return c.Float64(flag)
	}
	s = tiltfit.Settings{
		Protocol: tiltfit.Protocol{Onset: given("onset"), Ramp: given("ramp"), Angle: given("angle")},
		Lowering: &tiltfit.Lowering{Start: given("down"), Ramp: given("down-ramp")},
		Beats:    c.Int("beats"),
		Input:    m.settings.Input,
		Clean:    m.settings.Clean,
		Start:    tiltfit.DefaultStart(),
		Origin:   m.settings.Origin,
		Design: tiltfit.Design{
			Reference:      m.settings.Reference,
			ReferenceGroup: m.settings.ReferenceGroup,
			Primary:        m.settings.Primary,
			Adjust:         m.settings.Adjust,
		},
	}
	for _, assignment := range m.settings.Set {
		name, _, _ := strings.Cut(assignment, "=")
		if remedy, ok := setByRecording[strings.TrimSpace(name)]; ok {
			return s, usagef("--set %s does not apply to a fit; %s", name, remedy)
		}
	}
	if err := m.spec.Set(s.Start, m.settings.Set...); err != nil {
		return s, usage(err)
	}
	s.Model, err = m.ownCost()
	return s, err
}

// checkProtocol rejects a flag that every row of the table overrides, and demands one that no row replaces.
func checkProtocol(c *cli.Context, cohort data.Cohort) error {
	rows := map[string]int{} // for each flag, how many rows give their own value
	for _, e := range cohort.Entries {
		up, upErr := tiltfit.TableProtocol(e)
		down, downErr := tiltfit.TableLowering(e)
		if upErr != nil || downErr != nil {
			return nil //nolint:nilerr // the row is refused when it is read
		}
		cells := map[string]float64{
			"onset": up.Onset, "ramp": up.Ramp, "angle": up.Angle,
			"down": down.Start, "down-ramp": down.Ramp,
		}
		for flag, x := range cells {
			if !math.IsNaN(x) {
				rows[flag]++
			}
		}
	}
	for _, flag := range []string{"onset", "ramp", "angle", "down", "down-ramp"} {
		if c.IsSet(flag) && rows[flag] == len(cohort.Entries) {
			return usagef("--%s does not apply, as every row of the cohort table gives its own", flag)
		}
	}
	known := func(flag string) bool { return c.IsSet(flag) || rows[flag] > 0 }
	for _, flag := range []string{"onset", "ramp"} {
		if !known(flag) {
			return usagef("give the tilt's %[1]s in seconds with --%[1]s, or a cohort table with the column %[1]s_s", flag)
		}
	}
	if c.IsSet("down-ramp") && !known("down") {
		return usagef("--down-ramp needs the time of the lowering, from --down or a cohort table's column down_s")
	}
	return nil
}

func fitTilt(m modelCommand, file string, o fit.Options) error {
	c := m.c
	settings, err := tiltSettings(m)
	if err != nil {
		return err
	}
	cohort, err := discover(c, []string{file}, settings.Input)
	if err != nil {
		return err
	}
	if err := checkProtocol(c, cohort); err != nil {
		return err
	}
	if err := settings.Design.Check(cohort); err != nil {
		return usage(err)
	}
	single := len(cohort.Entries)+len(cohort.Refused) == 1
	if !single {
		if err := refuseFlags(c, "a cohort of tilts", "profiles"); err != nil {
			return err
		}
	}
	patients, refused, err := tiltfit.ReadCohort(c.Context, cohort, settings)
	if err != nil {
		return err
	}
	log := newProgress(c)
	tellCohort(c, cohort)
	options := tiltfit.Options{Options: o, Seed: m.settings.Seed, Repeats: c.Int("repeats"), Reporter: log}
	study, err := tiltfit.Fit(c.Context, patients, options)
	if err != nil {
		return err
	}
	study.Refused = append(refused, study.Refused...)
	report := study.Report()
	switch {
	case len(report.Tilts) == 0:
		return fmt.Errorf("no tilt could be fitted: %s", strings.Join(report.Refusals(), "\n  "))
	case single:
		return finishTilt(m, report)
	}
	return finishTiltCohort(m, report)
}

func finishTilt(m modelCommand, report tiltpage.Cohort) error {
	t, log := report.Tilts[0], newProgress(m.c)
	for _, note := range t.Notes {
		log.Note(note)
	}
	for _, warning := range t.Warnings() {
		log.Warn(warning)
	}
	sayVerdict(m.c, t.Verdict)
	log.Note(t.Plainly())
	return m.finishFit(t.Fit, report.SingleTiltPage, report.Patients(), report.Repeats(), report.HeartRates())
}

func finishTiltCohort(m modelCommand, report tiltpage.Cohort) error {
	c, log := m.c, newProgress(m.c)
	for _, sentence := range report.Summary() {
		log.Note(sentence)
	}
	for _, warning := range report.Warnings() {
		log.Warn(warning)
	}
	for _, refusal := range report.Refusals() {
		log.Warn("not used: " + refusal)
	}
	printed := report.Patients()
	if printsForPeople(c) {
		printed = report.Overview()
		log.Note("--format csv gives every column")
	}
	if err := printTable(c, tablefile.Metadata{Synthetic: report.Synthetic()}.Mark(printed)); err != nil {
		return err
	}
	if err := m.out.page(report.Page(), report.Tables()...); err != nil {
		return err
	}
	if n := len(report.Refused); n > 0 {
		return withCode(exitRefused, fmt.Errorf("done, but %d of the tilts could not be used", n))
	}
	return nil
}
