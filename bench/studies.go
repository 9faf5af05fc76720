package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
)

// study is `pipeline run` with the default models.
type study struct {
	label string
	data  string // the public recordings, if it reads any
	flags []string
}

var (
	demo   = study{"`--demo`", "", []string{"--demo"}}
	nsr2db = study{"The 54 ten-minute cuts of nsr2db", "nsr2db-rr/10min", nil}
	guided = study{"The 31 people of the guided cohort, `--split-length 190`", "paced-breathing/paced.csv", []string{"--split-length", "190"}}
)

func (s study) command(path lanes.Kind) (command, error) {
	c := command{label: s.label, args: append([]string{"run"}, s.flags...), env: []string{lanes.Variable + "=" + path.String()}}
	if s.data == "" {
		return c, nil
	}
	input, err := recordings(s.data)
	c.args = append(c.args, input)
	return c, err
}

func (b *bench) studies(ctx context.Context) (string, error) {
	return b.besideRelease(ctx, lanes.For(ctx), demo, nsr2db, guided)
}

func (b *bench) portableStudies(ctx context.Context) (string, error) {
	return b.besideRelease(ctx, lanes.Portable, demo, nsr2db)
}

// besideRelease runs each study by the release and by the current program.
func (b *bench) besideRelease(ctx context.Context, path lanes.Kind, studies ...study) (string, error) {
	current, err := b.current(ctx)
	if err != nil {
		return "", err
	}
	released, err := b.released(ctx)
	if err != nil {
		return "", err
	}
	programs := []string{current}
	comparison := fmt.Sprintf("Release %s is left out, since git could not give its source.", release)
	if released != "" {
		programs = append(programs, released)
		comparison = fmt.Sprintf("Release %s is built from the repository's history, and the two programs take turns.", release)
	}
	text := fmt.Sprintf("`pipeline run` with the default models, and `%s=%s`. %s\n%s\n\n", lanes.Variable, path, b.roundsNote(), comparison)
	text += tableHead(2, slices.Concat([]string{"Study", "Program"}, costTitles)...)
	for _, s := range studies {
		c, err := s.command(path)
		if errors.Is(err, errNoData) && !requireAll() {
			log.Printf("skipping a study: %v", err)
			continue
		}
		if err != nil {
			return "", err
		}
		costs, err := b.least(ctx, c, programs...)
		if err != nil {
			return "", err
		}
		now := costs[0]
		text += row(slices.Concat([]string{s.label, "Current"}, now.cells())...)
		if released != "" {
			then := costs[1]
			ratio := cost{cpu: now.cpu / then.cpu, wall: now.wall / then.wall, megabytes: now.megabytes / then.megabytes}
			text += row(slices.Concat([]string{"", release}, then.cells())...)
			text += row(slices.Concat([]string{"", "Ratio"}, ratio.cells())...)
		}
	}
	return text, nil
}
