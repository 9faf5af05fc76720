package main

import (
	"context"
	"slices"
	"strings"
)

func (b *bench) commands(ctx context.Context) (string, error) {
	day, err := recordings("nsr2db-rr/full/nsr001_rr_secs.txt.gz")
	if err != nil {
		return "", err
	}
	return b.commandTable(ctx, command{label: "`hrv`, a 24-hour record", args: []string{"hrv", day}}, typed("reproduce thesis"))
}

// extras are too slow to be measured whenever the page is written.
func (b *bench) extras(ctx context.Context) (string, error) {
	tilt, err := recordings("prcp/12726.wqrs")
	if err != nil {
		return "", err
	}
	return b.commandTable(ctx,
		typed("run --demo --workers 1"),
		typed("run --demo --workers 2"),
		typed("run --demo --fit nelder-mead"),
		command{label: "`fit tilt --fit genetic`", args: []string{"fit", "tilt", tilt, "--onset", "1001.192", "--ramp", "2.3", "--fit", "genetic"}},
		typed("reproduce cardiorespiratory"),
		typed("reproduce deboer"),
		typed("reproduce ipfm"),
		typed("reproduce tilt"),
	)
}

// typed is a command that is labelled with its own line.
func typed(line string) command {
	return command{label: "`" + line + "`", args: strings.Fields(line)}
}

func (b *bench) commandTable(ctx context.Context, commands ...command) (string, error) {
	program, err := b.current(ctx)
	if err != nil {
		return "", err
	}
	text := b.roundsNote() + "\n\n" + tableHead(1, slices.Concat([]string{"Command"}, costTitles)...)
	for _, c := range commands {
		costs, err := b.least(ctx, c, program)
		if err != nil {
			return "", err
		}
		text += row(slices.Concat([]string{c.label}, costs[0].cells())...)
	}
	return text, nil
}
