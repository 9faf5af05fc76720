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
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/tiltfit"
)

func init() { registerFit(models.TiltResponse, fitKind{flags: tiltFlags, run: fitTilt}) }

func tiltFlags() []cli.Flag {
	const category = "Fitting tilt to a recording, or to a cohort table with the columns onset_s, ramp_s and perhaps angle_deg:"
	number := func(name, help, otherwise string, least, most float64) cli.Flag {
		return &cli.Float64Flag{Name: name, Category: category, Usage: help, DefaultText: otherwise, Action: func(_ *cli.Context, x float64) error {
			if !(x >= least && x <= most) {
				return usagef("--%s %g is outside %g to %g", name, x, least, most)
			}
			return nil
		}}
	}
	count := func(name, help string, otherwise, least, most int) cli.Flag {
		flag := countFlag(name, help, fmt.Sprint(otherwise), least, most).(*cli.IntFlag)
		flag.Category = category
		return flag
	}
	return slices.Concat([]cli.Flag{
		number("onset", "the table starts to rise at `S` seconds, on the file's own clock", "the table's", 0, 1e11),
		number("ramp", "the table takes `S` seconds to reach its angle", "the table's", 0, 600),
		number("angle", "the table rises to `DEGREES`", "the table's, or 70", 1, 90),
		count("beats", "fit `N` intervals, from a minute before the onset", tilt.PaperBeats, 30, 20000),
		count("repeats", "fit `N` times from different random starts, plot the spread and report the best", 1, 1, 1000),
	}, settingFlags(setting.Input, setting.Cleaning))
}

func tiltSettings(m modelCommand) (s tiltfit.Settings, err error) {
	c := m.c
	s = tiltfit.Settings{Protocol: tiltfit.NoProtocol(), Beats: c.Int("beats"), Input: m.settings.Input, Clean: m.settings.Clean, Start: m.start}
	for name, field := range map[string]*float64{"onset": &s.Protocol.Onset, "ramp": &s.Protocol.Ramp, "angle": &s.Protocol.Angle} {
		if c.IsSet(name) {
			*field = c.Float64(name)
		}
	}
	instead := map[string]string{"t0": "give --onset", "ramp": "give --ramp", "amax": "give --angle", "I0": "it is measured from the beats before the onset"}
	for _, assignment := range m.settings.Set {
		name, _, _ := strings.Cut(assignment, "=")
		if remedy, ok := instead[strings.TrimSpace(name)]; ok {
			return s, usagef("--set %s does not apply to a fit; %s", name, remedy)
		}
	}
	s.Model, err = m.ownCost()
	return s, err
}

// checkProtocol rejects a flag that every row of the table overrides, and demands one that no row replaces.
func checkProtocol(c *cli.Context, cohort data.Cohort) error {
	var given [3]int
	for _, e := range cohort.Entries {
		p, err := tiltfit.TableProtocol(e)
		if err != nil {
			return nil //nolint:nilerr // the row is refused when it is read
		}
		for i, x := range [3]float64{p.Onset, p.Ramp, p.Angle} {
			if !math.IsNaN(x) {
				given[i]++
			}
		}
	}
	for i, name := range [3]string{"onset", "ramp", "angle"} {
		switch {
		case c.IsSet(name) && given[i] == len(cohort.Entries):
			return usagef("--%s does not apply, as every row of the cohort table gives its own", name)
		case !c.IsSet(name) && given[i] == 0 && name != "angle":
			return usagef("give the tilt's %[1]s in seconds with --%[1]s, or a cohort table with the column %[1]s_s", name)
		}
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
	study, err := tiltfit.Fit(c.Context, patients, tiltfit.Options{Options: o, Seed: m.settings.Seed, Repeats: c.Int("repeats"), Reporter: log})
	if err != nil {
		return err
	}
	study.Refused = append(refused, study.Refused...)
	switch {
	case len(study.Fits) == 0:
		return fmt.Errorf("no tilt could be fitted: %s", strings.Join(study.Refusals(), "\n  "))
	case single:
		return finishTilt(m, study)
	}
	return finishTiltCohort(m, study)
}

func finishTilt(m modelCommand, study tiltfit.Study) error {
	f, log := study.Fits[0], newProgress(m.c)
	for _, note := range f.Notes {
		log.Note(note)
	}
	for _, warning := range f.Warnings {
		log.Warn(warning)
	}
	sayVerdict(m.c, f.Verdict)
	return m.finishFit(f.Best, f.Page, study.Patients(), study.Repeats(), study.HeartRates())
}

func finishTiltCohort(m modelCommand, study tiltfit.Study) error {
	c, log := m.c, newProgress(m.c)
	for _, sentence := range study.Summary() {
		log.Note(sentence)
	}
	for _, warning := range study.Warnings() {
		log.Warn(warning)
	}
	for _, refusal := range study.Refusals() {
		log.Warn("not used: " + refusal)
	}
	if err := printTable(c, tablefile.Metadata{Synthetic: study.Synthetic()}.Mark(study.Patients())); err != nil {
		return err
	}
	if err := m.out.page(study.Page(), study.Tables()...); err != nil {
		return err
	}
	if n := len(study.Refused); n > 0 {
		return withCode(exitRefused, fmt.Errorf("done, but %d of the tilts could not be used", n))
	}
	return nil
}
