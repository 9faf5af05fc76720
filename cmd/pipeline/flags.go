package main

import (
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/slurm"
)

func formatFlag() cli.Flag {
	return &cli.StringFlag{
		Name: "format", Value: "table", Usage: "print results as `table`, csv or json; the last two have full precision",
		Action: func(_ *cli.Context, name string) error {
			_, err := table.ParseFormat(name)
			return usage(err)
		},
	}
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
	usage := fmt.Sprintf("write figures in these `formats`: svg, pdf, png (at %d dpi)", figure.DPI)
	return &cli.StringSliceFlag{Name: "figures", Usage: usage, DefaultText: "svg"}
}

// figureFormats reads figuresFlag.
func figureFormats(c *cli.Context) ([]figure.Format, error) {
	if !c.IsSet("figures") {
		return nil, nil
	}
	return figure.ParseFormats(strings.Join(c.StringSlice("figures"), ","))
}

func workersFlag() cli.Flag {
	return &cli.IntFlag{
		Name: "workers", Base: 10, Usage: "use `N` cores; results do not depend on it", DefaultText: "the cores allowed",
		Action: func(_ *cli.Context, n int) error {
			if n < 1 || n > 4096 {
				return usagef("--workers %d is outside 1 to 4096", n)
			}
			return nil
		},
	}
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
		Name: "log-format", Value: "text", Usage: "write messages as `text` or json lines",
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

// listOf returns the items of a list flag, each once, whether commas or repeats part them.
func listOf(c *cli.Context, name string) (items []string) {
	for _, item := range setting.Split(strings.Join(c.StringSlice(name), ",")) {
		if !slices.Contains(items, item) {
			items = append(items, item)
		}
	}
	return items
}
