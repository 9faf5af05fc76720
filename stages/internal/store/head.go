package store

import (
	"context"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/lean"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// headPart is some of a head's long lists. Saved whole, they would be in memory several times over.
type headPart struct {
	Forecasts   []results.Measures
	Predictions []results.Prediction
}

const subjectsInPart = 256

// part returns part i of n of the rows.
func part[R any](rows []R, i, n int) []R { return rows[i*len(rows)/n : (i+1)*len(rows)/n] }

func (head Head) save(f folder.Folder) (folder.Key, error) {
	n := 1 + len(head.Index.Subjects)/subjectsInPart
	for i := range n {
		p := headPart{slices.Clone(part(head.Forecasts, i, n)), part(head.Predictions, i, n)}
		for k := range p.Forecasts {
			p.Forecasts[k].Values = p.Forecasts[k].Values.Unpack()
		}
		key, err := saveNew(f, p)
		if err != nil {
			return "", err
		}
		head.Parts = append(head.Parts, key)
	}
	head.Forecasts, head.Predictions = nil, nil
	return saveNew(f, head)
}

func loadHead(ctx context.Context, f folder.Folder, key folder.Key) (Head, error) {
	head, err := folder.Load[Head](f, key)
	g := newGatherer(lean.Allowed(ctx), len(head.Parts))
	for _, key := range head.Parts {
		p, err := folder.Load[headPart](f, key)
		if err != nil {
			return head, err
		}
		g.done++
		head.Forecasts, head.Predictions = g.measures(head.Forecasts, p.Forecasts...), gather(g, head.Predictions, 1, p.Predictions...)
	}
	return head, err
}
