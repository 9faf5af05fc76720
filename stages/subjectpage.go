package stages

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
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
	stems := outdir.Stems(known) // each subject's name as a file name
	known = slices.Compact(known)
	for _, subject := range subjects {
		if !slices.Contains(known, subject) {
			hint := suggest.Hint(subject, known)
			return &SettingsError{fmt.Errorf("%s: the study has no %q; %s", option.Subject, subject, hint)}
		}
	}

	if err := r.beginOutputs(); err != nil {
		return err
	}
	for _, subject := range subjects {
		files, err := r.subjectFiles(ctx, subject, stems[subject])
		if err != nil {
			return err
		}
		if err := r.outputs.Write(files); err != nil {
			return err
		}
	}
	if err := r.record.Publish(r.folder, r.outputs, r.Progress.Warn); err != nil {
		return err
	}
	for _, subject := range subjects {
		r.Progress.Note("wrote " + r.folder.Path(subjectDir+stems[subject]+".html"))
	}
	return nil
}

const subjectDir = "subjects/"

// subjectFiles returns a subject's page, by its name in the run folder. If formats of
// figures were asked for, those go in a folder beside it.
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
		switch {
		case name == stem+".html":
			files[subjectDir+name] = content
		case r.figures != nil && name != stem+".md":
			files[subjectDir+stem+"/"+filepath.Base(name)] = content
		}
	}
	return files, err
}
