// Package reproduce reruns the experiments of the papers behind the models, and
// sets what each paper printed beside what comes out here.
//
// Find a Paper by its name and call its Run. Each paper has a package under
// internal, which goes through the same three steps:
//
//  1. It runs the experiment, and keeps the outcome as plain numbers.
//  2. It judges each printed number or claim by a stated rule, which gives a Comparison.
//  3. It lays the outcome out as tables, and hands it to reports/paperpage for the page.
//
// Package internal/paper holds the options, the result and the verdicts that they share.
package reproduce

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/deboer"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/ipfm"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/thesis"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/tilt"
)

// Paper is a publication whose experiment can be rerun.
type Paper struct {
	Name     string // as on the command line
	Title    string // of the page
	Citation string
	// Recordings says what the user's recordings are used for. It is empty if the
	// experiment takes none.
	Recordings string
	// Trials is the default of Options.Trials. It is zero if the experiment has no repeats.
	Trials int
	// RunsStudy says that Options.Protocol applies.
	RunsStudy bool

	run func(context.Context, Options) (Result, error)
}

// The types that the papers share. `go doc -all` on internal/paper shows their fields.
type (
	// Options are an experiment's Seed, Workers, Trials, Cohort, Input, Protocol and Progress.
	Options = paper.Options
	// Protocol holds the study's Breathing, SFMin, Clean, Start, Origin and
	// SplitLength. The zero value changes nothing.
	Protocol = paper.Protocol
	// Result is a rerun experiment: its Summary, Comparisons, Tables, Page and Refused recordings.
	Result = paper.Result
	// Comparison is one Item of a paper: what it Printed, Ours, the Unit, the Verdict and a Note.
	Comparison = paper.Comparison
	// Verdict says how our result stands to the printed one.
	Verdict = paper.Verdict
)

// The verdicts. Each is computed from the run. NotCheckable is for a result that
// needs what the paper does not give, such as its data.
const (
	Reproduced    = paper.Reproduced
	Partly        = paper.Partly
	NotReproduced = paper.NotReproduced
	NotCheckable  = paper.NotCheckable
)

// Papers lists the papers by name.
func Papers() []Paper {
	return []Paper{
		{
			Name:     "cardiorespiratory",
			Title:    "Parameter estimation in a cardiorespiratory delay model",
			Citation: cardiorespiratory.Citation,
			Trials:   cardiorespiratory.PrintedTrials,
			run:      cardiorespiratory.Run,
		},
		{
			Name:     "deboer",
			Title:    "The deBoer model in three groups of subjects",
			Citation: deboer.Citation,
			Trials:   deboer.DefaultTrials,
			run:      deboer.Run,
		},
		{
			Name:     "ipfm",
			Title:    "Fixed, random and chaotic thresholds in the IPFM model",
			Citation: ipfm.Citation,
			Recordings: "resting recordings of 600 beats or more, on which to test that chaotic " +
				"thresholds resemble them best",
			run: ipfm.Run,
		},
		{
			Name:       "thesis",
			Title:      "The thesis's three models of heart rate variability",
			Citation:   thesis.Citation,
			Recordings: "the cohort to study, in place of the synthetic demo",
			RunsStudy:  true,
			run:        thesis.Run,
		},
		{
			Name:       "tilt",
			Title:      "An autonomic model applied to head-up tilt",
			Citation:   tilt.Citation,
			Recordings: "a cohort table with onset_s and ramp_s, fitted in place of synthetic patients",
			Trials:     tilt.PrintedRepeats,
			run:        tilt.Run,
		},
	}
}

// Find returns the paper of that name, in any letter case.
func Find(name string) (Paper, error) {
	var names []string
	for _, p := range Papers() {
		if strings.EqualFold(p.Name, name) {
			return p, nil
		}
		names = append(names, p.Name)
	}
	return Paper{}, fmt.Errorf("there is no paper %q; %s", name, suggest.Hint(name, names))
}

// Check reports an option that does not apply to the paper.
func (p Paper) Check(o Options) error {
	switch {
	case len(o.Cohort.Entries) > 0 && p.Recordings == "":
		return fmt.Errorf("the experiment of %s uses no recordings", p.Name)
	case o.Protocol != Protocol{} && !p.RunsStudy:
		return fmt.Errorf("the experiment of %s does not follow the study's protocol", p.Name)
	case o.Trials != 0 && p.Trials == 0:
		return fmt.Errorf("%s does not apply to %s, whose experiment has no repeats", option.Trials, p.Name)
	case o.Trials < 0 || o.Trials > maxTrials:
		return fmt.Errorf("%s is outside 1 to %d", option.Trials.Withf("%d", o.Trials), maxTrials)
	}
	return nil
}

// maxTrials guards against a slip of the hand that would run for days or exhaust the memory.
const maxTrials = 100_000

// Run carries out the experiment, and judges the paper's results by it.
func (p Paper) Run(ctx context.Context, o Options) (Result, error) {
	if err := p.Check(o); err != nil {
		return Result{}, err
	}
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	o.Trials = cmp.Or(o.Trials, p.Trials)
	result, err := p.run(ctx, o)
	if err != nil {
		return Result{}, err
	}
	result.Refused = append(paper.Map(o.Cohort.Refused, data.Omitted.String), result.Refused...)
	return paper.Frame(result, p.Title, p.Citation, o.Seed), nil
}
