package main

import (
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/stages"
)

// This file turns a command's flags into the settings of its record, and into the study file that repeats it.

// resultFlags returns those of the command's flags that bear on its results.
func resultFlags(c *cli.Context) []cli.Flag {
	flags := flagsExcept(c, "out", "workers", "format", "log-format", "checkpoint", "config", "shard", "help", "wait", "dry-run")
	return slices.DeleteFunc(flags, func(f cli.Flag) bool {
		return hasFlag(slurmFlags(), nameOf(f)) || isForAnotherFit(c, f)
	})
}

// isForAnotherFit reports whether a flag of fit belongs only to other kinds of model than the one named.
func isForAnotherFit(c *cli.Context, flag cli.Flag) bool {
	if c.Command.Name != "fit" {
		return false
	}
	model, _, err := fitArguments(c)
	if err != nil {
		return false
	}
	particular := false
	for kind, how := range fitKinds {
		if !hasFlag(how.flags(), nameOf(flag)) {
			continue
		}
		if kind == model.Spec().FitsTo {
			return false
		}
		particular = true
	}
	return particular
}

// settingValues returns the value of each flag that has one and applies, whether or not it was given.
func settingValues(c *cli.Context, flags []cli.Flag, s stages.Settings) map[string]string {
	values := map[string]string{}
	for _, flag := range flags {
		if value := settingValue(c, flag, s); value != "" {
			values[nameOf(flag)] = value
		}
	}
	return values
}

func settingValue(c *cli.Context, flag cli.Flag, s stages.Settings) string {
	name := nameOf(flag)
	declared, isDeclared := flag.(settingFlag)
	effective := s.Declared().ValueOf(name)
	switch {
	case c.IsSet(name) && isDeclared && effective != "":
		return effective
	case c.IsSet(name):
		return joinedValues(c, name)
	case isDeclared && declared.setting.Group == "" && effective != "":
		return declared.DefaultText // which a command may have changed, as fit does for splits
	case isDeclared:
		return effective
	case name == "models" || name == "tables":
		return defaultOf(name)
	}
	value := joinedValues(c, name)
	if value == "0" || value == "false" { // the flag has no default of its own
		return ""
	}
	return value
}

// defaultOf spells this build's default for a key of a study file. It is empty if there is none.
func defaultOf(name string) string {
	if name == "models" {
		var names []string
		for _, model := range stages.DefaultModels() {
			names = append(names, model.Spec().Name)
		}
		return strings.Join(names, ",")
	}
	defaults := stages.DefaultSettings()
	return defaults.Declared().ValueOf(name)
}

// studyRecord returns the study file that repeats the command.
func studyRecord(c *cli.Context, r provenance.Record, flags []cli.Flag, s stages.Settings) *provenance.Study {
	study := &provenance.Study{}
	for _, flag := range flags {
		name := nameOf(flag)
		_, isSetting := flag.(settingFlag)
		// A value that was not given and is not the default follows from a given one, such as --preset.
		isDefault := r.Settings[name] != "" && r.Settings[name] == defaultOf(name)
		switch {
		case name == "edits": // a path, which goes with the inputs
		case c.IsSet(name):
			study.Given = append(study.Given, tomlLine(flag, givenValues(c, name)))
		case isDefault && isList(flag):
			study.Defaults = append(study.Defaults, tomlLine(flag, setting.Split(r.Settings[name])))
		case isDefault && isSetting:
			study.Defaults = append(study.Defaults, tomlLine(flag, []string{r.Settings[name]}))
		}
	}
	inv := invocationOf(c)
	if !fitsATable(inv.cohort) {
		study.Edits = r.Relative(s.Input.Edits)
		for _, input := range inv.inputs {
			study.Inputs = append(study.Inputs, r.Relative(input))
		}
	}
	return study
}

// fitsATable reports whether a cohort table can describe the cohort. It cannot name
// a stream, nor the series that were found in one file, nor lack a condition in only some rows.
func fitsATable(cohort data.Cohort) bool {
	found := map[string]bool{}
	for _, e := range cohort.Entries {
		info, err := os.Stat(e.Path)
		isPipe := err == nil && !info.Mode().IsRegular()
		isStream := isPipe || e.Path == data.StdinPath
		sharesFile := found[e.Path] && !e.InTable()
		lacksCondition := e.Condition == "" && len(cohort.Conditions) > 0
		if isStream || sharesFile || lacksCondition {
			return false
		}
		found[e.Path] = true
	}
	return true
}
