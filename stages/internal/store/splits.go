package store

import (
	"context"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// Splits loads the beats of the splits that keys name by subject, condition and number, in the tables' order.
func (index Index) Splits(ctx context.Context, f folder.Folder, workers int, keys []results.Key) (splits []results.Example, err error) {
	wanted := map[[2]string][]int{}
	for _, key := range keys {
		who := [2]string{key.Subject, key.Condition}
		wanted[who] = append(wanted[who], key.Split)
	}
	var refs []Ref
	for _, ref := range index.Subjects {
		if wanted[[2]string{ref.Subject, ref.Condition}] != nil {
			refs = append(refs, ref)
		}
	}
	err = Each(ctx, f, workers, refs, func(p Person) error {
		in := p.Input
		for _, split := range p.Splits {
			if slices.Contains(wanted[[2]string{in.Subject, in.Condition}], split.Split.Number) {
				splits = append(splits, results.Example{Subject: in.Subject, Condition: in.Condition, Split: split.Split.Number, Beats: p.Beats(split)})
			}
		}
		return nil
	})
	return splits, err
}
