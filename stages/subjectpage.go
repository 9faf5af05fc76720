package stages

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/outdir"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	report "github.com/hrvpipeline/hrv-pipeline/reports/study"
)

// reportSubjects writes a page for each of the subjects.
func (r *run) reportSubjects(ctx context.Context, subjects []string) error {
	var known []string
	for _, ref := range r.head.Index.Subjects {
		known = append(known, ref.Subject)
	}
	for _, subject := range subjects {
		if !slices.Contains(known, subject) {
			return &SettingsError{fmt.Errorf("--subject: the study has no %q; %s", subject, suggest.Hint(subject, slices.Compact(known)))}
		}
	}
	stems := outdir.Stems(known)
	if err := r.beginOutputs(); err != nil {
		return err
	}
	for _, subject := range subjects {
		files, err := r.subjectFiles(ctx, subject, stems[subject])
		if err == nil {
			err = r.outputs.Write(files)
		}
		if err != nil {
			return err
		}
	}
	err := r.record.Publish(r.folder, r.outputs, r.Progress.Warn)
	for i := 0; err == nil && i < len(subjects); i++ {
		r.Progress.Note("wrote " + r.folder.Path(subjectDir+stems[subjects[i]]+".html"))
	}
	return err
}

const subjectDir = "subjects/"

func (r *run) subjectFiles(ctx context.Context, subject, stem string) (map[string][]byte, error) {
	study := r.summary.Results
	var keys []results.Key
	for _, s := range study.Splits {
		if s.Subject == subject {
			keys = append(keys, results.Key{Subject: subject, Condition: s.Condition, Split: s.Split})
		}
	}
	splits, err := r.head.Index.Splits(ctx, r.folder, r.Workers, keys)
	if err != nil {
		return nil, err
	}
	doc := report.Person(study, r.summary.Validation, subject, splits)
	doc.Figures = r.figures
	doc.WarnOfMissingLetters(r.Progress.Warn)
	all, err := doc.Bundle(stem, nil)
	files := map[string][]byte{}
	for name, content := range all {
		if name == stem+".html" {
			files[subjectDir+name] = content
		} else if r.figures != nil && name != stem+".md" {
			files[subjectDir+stem+"/"+filepath.Base(name)] = content
		}
	}
	return files, err
}
