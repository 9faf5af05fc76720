package main

import (
	"fmt"
	"runtime"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/slurm"
)

func formatFlag() cli.Flag {
	return &cli.StringFlag{
		Name:  "format",
		Value: "table",
		Usage: "print results as `table`, csv or json; the last two have full precision",
		Action: func(_ *cli.Context, name string) error {
			_, err := table.ParseFormat(name)
			return usage(err)
		},
	}
}

// printsForPeople reports whether --format asks for a table to read, which may be shortened, and not for csv or json.
func printsForPeople(c *cli.Context) bool {
	format, _ := table.ParseFormat(c.String("format")) // the flag has checked it
	return format == table.FormatTable
}

// printTable writes t to standard output as --format asks.
func printTable(c *cli.Context, t table.Table) error {
	format, err := table.ParseFormat(c.String("format"))
	if err != nil {
		return usage(err)
	}
	return t.Write(c.App.Writer, format)
}

func figuresFlag() cli.Flag {
	help := fmt.Sprintf("write figures in these `formats`: svg, pdf, png (at %d dpi)", figure.DPI)
	return &cli.StringSliceFlag{Name: "figures", Usage: help, DefaultText: "svg"}
}

// figureFormats reads figuresFlag.
func figureFormats(c *cli.Context) ([]figure.Format, error) {
	if !c.IsSet("figures") {
		return nil, nil
	}
	return figure.ParseFormats(joinedValues(c, "figures"))
}

// mostWorkers is far above any one machine's cores, and catches a mistyped number.
const mostWorkers = 4096

func workersFlag() cli.Flag {
	return countFlag("workers", "use `N` cores; results do not depend on it", "the cores allowed", 1, mostWorkers)
}

// workers is --workers, or the cores that the system and Slurm allow.
func workers(c *cli.Context) int {
	if n := c.Int("workers"); n > 0 {
		return n
	}
	if n := slurm.AllocatedCPUs(); n > 0 {
		return min(n, runtime.GOMAXPROCS(0))
	}
	return runtime.GOMAXPROCS(0)
}

// findModel returns the model that the first argument names.
func findModel(c *cli.Context) (models.Model, error) {
	if !c.Args().Present() {
		return nil, usagef("name a model; `pipeline models` lists them")
	}
	model, err := catalog.Find(c.Args().First())
	return model, usage(err)
}

func logFlag() cli.Flag {
	return &cli.StringFlag{
		Name:  "log-format",
		Value: "text",
		Usage: "write messages as `text` or json lines",
		Action: func(_ *cli.Context, name string) error {
			if name != "text" && name != "json" {
				return usagef("--log-format is text or json, not %s", strconv.Quote(name))
			}
			return nil
		},
	}
}

// newProgress returns the writer of messages and progress.
func newProgress(c *cli.Context) *progress.Reporter {
	return progress.New(c.App.ErrWriter, c.String("log-format") == "json")
}

// countFlag is a whole number within limits, which is zero if it is not given.
func countFlag(name, help, otherwise string, least, most int) *cli.IntFlag {
	check := func(_ *cli.Context, n int) error {
		if n < least || n > most {
			return usagef("--%s %d is outside %d to %d", name, n, least, most)
		}
		return nil
	}
	return &cli.IntFlag{Name: name, Base: 10, Usage: help, DefaultText: otherwise, Action: check}
}

// percentFlag is a share of a nominal value.
func percentFlag(name, help string, value float64) *cli.Float64Flag {
	check := func(_ *cli.Context, pct float64) error {
		if !(pct > 0 && pct < 100) {
			return usagef("--%s must be above 0 and under 100 per cent, not %g", name, pct)
		}
		return nil
	}
	return &cli.Float64Flag{Name: name, Value: value, Usage: help, Action: check}
}
