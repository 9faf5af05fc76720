package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
)

// repeat is the record of an earlier study, and the folder in which it now lies.
type repeat struct {
	provenance.Record
	dir string
}

// recordedTable returns the record beside the input, if that is the cohort table of an output folder.
func recordedTable(inputs []string) (*repeat, bool) {
	if len(inputs) != 1 || filepath.Base(inputs[0]) != provenance.TableName {
		return nil, false
	}
	dir := filepath.Dir(inputs[0])
	record, err := provenance.Read(filepath.Join(dir, provenance.RecordName))
	if err != nil || record.Recordings == nil {
		return nil, false
	}
	_, err = os.Stat(filepath.Join(dir, provenance.StudyName))
	return &repeat{record, dir}, err == nil
}

// discover reads the record's cohort table.
func (r *repeat) discover(c *cli.Context, path string, o data.Options) (data.Cohort, error) {
	table, err := os.ReadFile(path)
	if err != nil {
		return data.Cohort{}, err
	}
	// The study's options, such as a decimal comma or a format, are those of its recordings and not of this table.
	forTable := data.Options{CohortColumns: slices.Concat(o.CohortColumns, r.Covariates), Edits: o.Edits}
	if relocated, needed := r.Relocated(r.dir, table); needed {
		r.tellOfFormerPlace(c)
		path = data.StdinPath
		forTable.Stdin = bytes.NewReader(relocated)
	}
	cohort, err := data.Discover(c.Context, []string{path}, forTable)
	if len(cohort.Entries) == 0 && err != nil {
		return cohort, fmt.Errorf("%w\nif the recordings have moved, "+
			"name them or their cohort table on the command line, beside --config", err)
	}
	// The table has no row for what the study left out, which its results list all the same.
	if bytes.Equal(table, r.Table()) {
		for _, omitted := range r.Refused {
			cohort.Refused = append(cohort.Refused, data.Omitted(omitted))
		}
		for _, omitted := range r.Skipped {
			cohort.Skipped = append(cohort.Skipped, data.Omitted(omitted))
		}
	}
	return cohort, err
}

// tellOfFormerPlace says that inputs are read from outside the moved folder. Otherwise an archive
// that lacks its recordings would seem complete on the machine that made it.
func (r *repeat) tellOfFormerPlace(c *cli.Context) {
	newProgress(c).Note(fmt.Sprintf("some inputs have not moved with %s, "+
		"and are read from where they were when it was %s", r.dir, r.Folder))
}

// mostChanges is how many changed inputs are named. The two records hold them all.
const mostChanges = 50

// tell says how the command's build, settings and inputs differ from the record.
func (r *repeat) tell(c *cli.Context, now provenance.Record) {
	log := newProgress(c)
	log.Note("this repeats the study in " + r.dir)
	if now.Build.Same(r.Build) {
		log.Note(fmt.Sprintf("the build is the same as in the record (%s)", now.Build))
	} else {
		log.Warn(fmt.Sprintf("the build differs from the record (%s on %s against %s on %s)%s",
			now.Build, now.Build.Platform, r.Build, r.Build.Platform, r.versionChanges(now)))
	}
	if changed := r.settingChanges(c, now); changed != nil {
		log.Warn("the settings differ from the record in " + words.And(changed))
	}
	then := r.Record
	then.Recordings = slices.DeleteFunc(slices.Clone(then.Recordings), func(recording provenance.Recording) bool {
		inThisShard := shardOf(c).Of([]data.Entry{{Subject: recording.Subject}})
		return len(inThisShard) == 0
	})
	changes := now.ChangesSince(then)
	if changes == nil && now.Recordings != nil {
		log.Note(fmt.Sprintf("the inputs are the same as in the record (%s)", words.Count(len(now.Recordings), "recording")))
	}
	for _, change := range changes[:min(len(changes), mostChanges)] {
		log.Warn(changeInWords(change))
	}
	if rest := len(changes) - mostChanges; rest > 0 {
		log.Warn(fmt.Sprintf("and %d more differences, which the two folders' %s will show", rest, provenance.RecordName))
	}
}

func (r *repeat) versionChanges(now provenance.Record) string {
	var changed []string
	for _, name := range provenance.Differing(now.Versions, r.Versions) {
		if now.Versions[name] != 0 && r.Versions[name] != 0 {
			changed = append(changed, fmt.Sprintf("%s (%d against %d)", name, now.Versions[name], r.Versions[name]))
		}
	}
	if changed == nil {
		return "; its algorithms have the same versions"
	}
	return ", and so do the versions of " + words.And(changed) + "; the manual's page on upgrading says which numbers change"
}

func (r *repeat) settingChanges(c *cli.Context, now provenance.Record) (changed []string) {
	then := r.Settings
	// The edits are compared by their content, and a file's format changes no number.
	ignored := []string{"edits", "tables", "figures"}
	for _, name := range provenance.Differing(now.Settings, then) {
		// One study file may serve both run and hrv.
		applies := hasFlag(c.Command.Flags, name)
		isShared := then[name] != "" || c.IsSet(name)
		if applies && isShared && !slices.Contains(ignored, name) {
			is := cmp.Or(now.Settings[name], "none")
			was := cmp.Or(then[name], "none")
			changed = append(changed, fmt.Sprintf("%s (%s against %s)", name, is, was))
		}
	}
	return changed
}

func changeInWords(change provenance.Change) string {
	who := strings.TrimSpace(change.Subject + " " + change.Condition)
	switch change.Kind {
	case provenance.Added:
		return fmt.Sprintf("%s: the recording %s is not in the record", who, change.Name)
	case provenance.Missing:
		return fmt.Sprintf("%s: the record has the recording %s, which is now missing", who, change.Name)
	case provenance.FileChanged:
		return fmt.Sprintf("%s: the file %s differs from the record", who, change.Name)
	default:
		return fmt.Sprintf("%s: the column %s differs from the record", who, change.Name)
	}
}

// keepNames gives each unchanged recording the path by which the record's study named
// it, so that a table with that path is the same wherever the repeat is made.
func (r *repeat) keepNames(now provenance.Record) {
	earlier := r.ByKey()
	sameContent := func(a, b provenance.File) bool { return a.SHA256 == b.SHA256 }
	for i, recording := range now.Recordings {
		old, known := earlier[recording.Key()]
		if known && slices.EqualFunc(old.Files, recording.Files, sameContent) {
			now.Recordings[i].Named = old.Named
		}
	}
}
