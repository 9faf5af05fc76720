// Command compare fits the splits of a cohort by every method, and prints the
// table of docs/fitting.md: the cost reached by a number of evaluations, and the
// errors of the fitted model under the full protocol.
//
//	go run ./stages/fit/internal/compare [flags] INPUT...
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
)

var (
	modelList  = flag.String("models", "seidel-herzel,adapted,olufsen,stochastic", "the models")
	methodList = flag.String("methods", "none,"+strings.Join(fit.Methods()[1:], ","), "the methods; none is the derived arm")
	freeList   = flag.String("free", "", "the parameters to fit, in place of those selected")
	every      = flag.Int("every", 1, "take only every `N`th split")
	starts     = flag.Int("starts", 0, "the number of searches; 1 is a plain search from the derived values")
	fullRuns   = flag.Bool("full-runs", false, "search on full runs")
	workers    = flag.Int("workers", 2, "the fits made at once")
)

var budgets = []int{25, 50, 100, 200, 400, 1600}

type split struct {
	protocol.Split
	subject string
}

// outcome is one fit. What a failed fit lacks is +Inf, so that it counts against the medians.
type outcome struct {
	reached     []float64 // the least cost by each budget, less the offset
	cost        float64
	evaluations int
	errors      []float64 // per cent, for the thesis's measures
}

type row struct {
	model, method string
	outcomes      []outcome
}

func main() {
	flag.Parse()
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	splits, err := readSplits(ctx)
	if err != nil {
		return err
	}
	var rows []row
	for name := range strings.SplitSeq(*modelList, ",") {
		more, err := compare(ctx, name, splits)
		if err != nil {
			return err
		}
		rows = append(rows, more...)
	}
	return summary(rows).WriteText(os.Stdout)
}

func readSplits(ctx context.Context) ([]split, error) {
	cohort, err := data.Demo(), error(nil)
	if flag.NArg() > 0 {
		if cohort, err = data.Discover(ctx, flag.Args(), data.Options{}); err != nil {
			return nil, err
		}
	}
	var splits []split
	n := 0
	for _, entry := range cohort.Entries {
		recording, err := entry.Read(ctx, data.Options{})
		if err != nil {
			return nil, err
		}
		for _, s := range (protocol.Cut{Length: 300, Count: 2, Breathing: entry.Breathing}).Splits(recording.Series) {
			if n++; s.Status == protocol.OK && n%max(*every, 1) == 0 {
				splits = append(splits, split{s, entry.Subject})
			}
		}
	}
	log.Printf("%d splits", len(splits))
	return splits, nil
}

func compare(ctx context.Context, name string, splits []split) ([]row, error) {
	found, err := catalog.Find(name)
	if err != nil {
		return nil, err
	}
	model, ok := found.(models.Resting)
	if !ok {
		return nil, fmt.Errorf("%s makes no resting beats", name)
	}
	o := fit.Options{FullRuns: *fullRuns, Starts: *starts, Free: strings.FieldsFunc(*freeList, func(r rune) bool { return r == ',' })}
	if _, ownCost := model.(models.Fittable); !ownCost && len(o.Free) == 0 {
		selection, err := fit.Select(ctx, model, fit.SelectOptions{Conditions: fit.Conditions{Seed: 1, Workers: *workers}})
		if err != nil {
			return nil, err
		}
		o.Free = selection.Free
		log.Printf("%s: %v", name, o.Free)
	}
	var rows []row
	for o.Method = range strings.SplitSeq(*methodList, ",") {
		r := row{model.Spec().Name, o.Method, make([]outcome, len(splits))}
		if err := parallel.Each(ctx, *workers, len(splits), func(ctx context.Context, i int) (err error) {
			r.outcomes[i], err = fitSplit(ctx, model, splits[i], o)
			return err
		}); err != nil {
			return nil, err
		}
		rows = append(rows, r)
	}
	if _, ownCost := model.(models.Fittable); ownCost {
		subtractBest(rows)
	}
	return rows, nil
}

func fitSplit(ctx context.Context, model models.Resting, s split, o fit.Options) (outcome, error) {
	obs, inf := s.Observe(model, 1), math.Inf(1)
	out := outcome{cost: inf, reached: slices.Repeat([]float64{inf}, len(budgets)), errors: slices.Repeat([]float64{inf}, len(hrv.ThesisColumns()))}
	request := protocol.Request{Values: obs.Start, OffClock: model.Spec().Thesis > 0}
	if o.Method != "none" {
		var costs []float64
		o.Progress = func(batch []float64) { costs = append(costs, batch...) }
		r, err := fit.Fit(ctx, model, obs, o)
		if err != nil || r.Status != protocol.OK {
			return out, err
		}
		for i, budget := range budgets {
			out.reached[i] = slices.Min(costs[:min(budget, r.Evaluations)])
		}
		request, out.cost, out.evaluations = protocol.Request{Values: r.Values}, float64(r.Cost), r.Evaluations
	}
	six := hrv.Options{Only: hrv.Names(hrv.ThesisColumns())}
	arms, err := protocol.Simulation{Model: model, Obs: obs, Measure: six}.Arms(ctx, request)
	if err != nil || arms[0].Status != protocol.OK {
		return out, err
	}
	for i, name := range six.Only {
		out.errors[i] = 100 * math.Abs(arms[0].Measures.Values[name]/hrv.Measure(s.Beats, six).Values[name]-1)
	}
	return out, nil
}

// subtractBest gives costs as their excess over the best that any method reached
// on the split, because a likelihood's own level means nothing.
func subtractBest(rows []row) {
	for i := range rows[0].outcomes {
		best := math.Inf(1)
		for _, r := range rows {
			best = min(best, slices.Min(r.outcomes[i].reached), r.outcomes[i].cost)
		}
		for _, r := range rows {
			r.outcomes[i].cost -= best
			for k := range budgets {
				r.outcomes[i].reached[k] -= best
			}
		}
	}
}

func summary(rows []row) table.Table {
	fields := []table.Field[row]{
		table.Text("model", func(r row) string { return r.model }),
		table.Text("method", func(r row) string { return r.method }),
		table.Int("failed", func(r row) int {
			return len(slices.DeleteFunc(slices.Clone(r.outcomes), func(o outcome) bool { return !math.IsInf(o.errors[0], 1) }))
		}),
	}
	quantile := func(name string, p float64, get func(outcome) float64) {
		fields = append(fields, table.Float(name, func(r row) float64 {
			x := make([]float64, len(r.outcomes))
			for i, o := range r.outcomes {
				x[i] = min(get(o), math.MaxFloat64)
			}
			if q := stats.Quantile(stats.Sorted(x), p); q < math.MaxFloat64/1e6 {
				return math.Round(q*100) / 100
			}
			return math.NaN()
		}))
	}
	for k, budget := range budgets {
		quantile(fmt.Sprint("at_", budget), 0.5, func(o outcome) float64 { return o.reached[k] })
	}
	quantile("cost", 0.5, func(o outcome) float64 { return o.cost })
	quantile("cost_p90", 0.9, func(o outcome) float64 { return o.cost })
	quantile("evaluations", 0.5, func(o outcome) float64 { return float64(o.evaluations) })
	for k, c := range hrv.ThesisColumns() {
		quantile(strings.TrimSuffix(c.Name, "_ms")+"_pct", 0.5, func(o outcome) float64 { return o.errors[k] })
	}
	return table.Build("methods", rows, fields...)
}
