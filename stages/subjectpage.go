package stages

import (
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	report "github.com/hrvpipeline/hrv-pipeline/reports/study"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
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
	if err := r.beginOutputs(); err != nil {
		return err
	}
	for _, subject := range subjects {
		files, err := r.subjectFiles(ctx, subject)
		if err == nil {
			err = r.outputs.Write(files)
		}
		if err != nil {
			return err
		}
	}
	err := r.record.Publish(r.folder, r.outputs, r.Progress.Warn)
	for i := 0; err == nil && i < len(subjects); i++ {
		r.Progress.Note("wrote " + r.folder.Path(subjectDir+fileStem(subjects[i])+".html"))
	}
	return err
}

const subjectDir = "subjects/"

func (r *run) subjectFiles(ctx context.Context, subject string) (map[string][]byte, error) {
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
	doc, stem := report.Person(study, r.summary.Validation, subject, splits), fileStem(subject)
	doc.Figures = r.figures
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

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

// fileStem is the subject's name, or what a file name can hold of it and a hash of the rest.
func fileStem(subject string) string {
	const longest = 80
	safe := unsafeInName.ReplaceAllString(subject, "_")
	if safe == subject && len(safe) <= longest && filepath.IsLocal(safe) {
		return safe
	}
	return fmt.Sprintf("%.*s-%.8s", longest, safe, folder.KeyOf(subject))
}
