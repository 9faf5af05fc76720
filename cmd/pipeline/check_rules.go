package main

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/reports/gate"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// checkRules reads --config, and then the flags. Threshold flags make one
// threshold for each arm, and take the place of the file's.
func checkRules(c *cli.Context) (rules gate.Rules, err error) {
	if c.IsSet("config") {
		if rules, err = gate.ReadRules(c.String("config")); err != nil {
			return rules, err
		}
	}
	// An unset variable in a script must not turn a check off, or widen it.
	for _, name := range []string{"baseline", "models", "arm", "measures", "compare", "junit"} {
		if c.IsSet(name) && slices.ContainsFunc(givenValues(c, name), namesNothing) {
			return rules, fmt.Errorf("--%s is empty", name)
		}
	}
	limit := func(name string) *float64 {
		if !c.IsSet(name) {
			return nil
		}
		return new(c.Float64(name))
	}
	threshold := gate.Threshold{
		Models:      listOf(c, "models"),
		Measures:    listOf(c, "measures"),
		MaxError:    limit("max-error"),
		MaxAbsError: limit("max-abs-error"),
		Equivalent:  c.Bool("equivalent"),
		MaxFailed:   limit("max-failed"),
		MinCoverage: limit("min-coverage"),
		MaxCoverage: limit("max-coverage"),
	}
	if c.IsSet("arm") {
		rules.Thresholds = nil
		for _, arm := range listOf(c, "arm") {
			threshold.Arm = results.Arm(arm)
			rules.Thresholds = append(rules.Thresholds, threshold)
		}
	} else if !reflect.ValueOf(threshold).IsZero() {
		rules.Thresholds = []gate.Threshold{threshold}
	}
	if c.IsSet("min-subjects") {
		rules.MinSubjects = new(c.Int("min-subjects"))
	}
	if c.IsSet("compare") {
		rules.Compare = listOf(c, "compare")
	}
	rules.Baseline = cmp.Or(c.String("baseline"), rules.Baseline)
	rules.MaxExcluded = cmp.Or(limit("max-excluded"), rules.MaxExcluded)
	rules.Tolerance = cmp.Or(limit("tolerance"), rules.Tolerance)
	return rules, rules.Check()
}

// checkGate refuses the repeats by which a check that was asked for would not be made.
func namesNothing(list string) bool { return setting.Split(list) == nil }

// refuseRepeatedRules refuses the repeated flags by which a check that was asked for would not be made.
func refuseRepeatedRules(given givenFlags) error {
	firstRepeated := func(names ...string) string {
		if at := slices.IndexFunc(names, given.isRepeated); at >= 0 {
			return names[at]
		}
		return ""
	}
	if name := firstRepeated("config", "baseline"); name != "" {
		return usagef("check takes one --%s, and was given %q; run it once for each", name, given[name])
	}
	limit := firstRepeated("max-error", "max-abs-error", "max-failed", "min-coverage", "max-coverage", "tolerance")
	list := firstRepeated("models", "arm", "measures", "compare")
	if list != "" && limit != "" {
		return usagef("--%s applies to every --%s, so it cannot have two values; "+
			"run check once for each, or give each a [[threshold]] in a --config file", limit, list)
	}
	return nil
}
