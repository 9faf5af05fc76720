package main

import (
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/data"
)

// discover lists the recordings that inputs name, and notes them for the record of the output.
func discover(c *cli.Context, inputs []string, o data.Options) (cohort data.Cohort, err error) {
	if recorded, ok := recordedTable(inputs); ok {
		cohort, err = recorded.discover(c, inputs[0], o)
	} else {
		cohort, err = data.Discover(c.Context, inputs, o)
	}
	_, isBadOption := errors.AsType[*data.OptionError](err)
	if isBadOption || len(inputs) == 0 {
		err = usage(err)
	}
	if err != nil {
		return cohort, err
	}
	inv := invocationOf(c)
	inv.inputs = inputs
	inv.cohort = cohort
	inv.options = o
	return cohort, beginRecord(c)
}

// tellCohort says what was inferred and passed over in finding a cohort. A study does so itself.
func tellCohort(c *cli.Context, cohort data.Cohort) {
	for _, note := range cohort.Notes {
		newProgress(c).Note(note)
	}
	for _, skipped := range cohort.Skipped {
		newProgress(c).Note("skipped " + skipped.String())
	}
}
