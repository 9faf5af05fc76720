package main

import (
	"cmp"
	"fmt"
	"reflect"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/reports/gate"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// checkRules reads --config, and then the flags. Threshold flags make one
// threshold, which takes the place of the file's.
func checkRules(c *cli.Context) (rules gate.Rules, err error) {
	if c.IsSet("config") {
		if rules, err = gate.ReadRules(c.String("config")); err != nil {
			return rules, err
		}
	}
	// An unset variable in a script must not turn a check off, or widen it.
	for _, name := range []string{"baseline", "models", "arm", "measures", "compare", "junit"} {
		if c.IsSet(name) && setting.Split(c.String(name)) == nil {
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
		Models: setting.Split(c.String("models")), Arm: results.Arm(c.String("arm")), Measures: setting.Split(c.String("measures")),
		MaxError: limit("max-error"), MaxAbsError: limit("max-abs-error"), Equivalent: c.Bool("equivalent"),
		MaxFailed: limit("max-failed"), MinCoverage: limit("min-coverage"), MaxCoverage: limit("max-coverage"),
	}
	if !reflect.ValueOf(threshold).IsZero() {
		rules.Thresholds = []gate.Threshold{threshold}
	}
	if c.IsSet("min-subjects") {
		rules.MinSubjects = new(c.Int("min-subjects"))
	}
	if c.IsSet("compare") {
		rules.Compare = setting.Split(c.String("compare"))
	}
	rules.Baseline = cmp.Or(c.String("baseline"), rules.Baseline)
	rules.MaxExcluded, rules.Tolerance = cmp.Or(limit("max-excluded"), rules.MaxExcluded), cmp.Or(limit("tolerance"), rules.Tolerance)
	return rules, rules.Check()
}
