package main

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/urfave/cli/v2"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
)

func configFlag() cli.Flag {
	return &cli.StringFlag{Name: "config", Usage: "take inputs and settings from the TOML study `FILE`; flags win"}
}

// studyFile is --config. Its keys are the flags' names, so the flags' checks apply to it too.
type studyFile struct {
	own    []cli.Flag // the command's flags that a study lacks, or takes otherwise
	path   string
	text   []byte
	inputs []string // the command line's, or else the file's
	repeat *repeat  // if the file is that of an output folder

	cohortIsGiven bool // on the command line, which then wins over the file's
	writesFolder  bool
	unused        []string // the file's keys that are for other commands
}

// tomlTable is a decoded table, whose values' types only the file decides.
type tomlTable = map[string]any

// load gives each flag that the command line leaves out its value from the file.
//
// The file has up to three tables. The top one holds the study's settings and
// inputs. The table "slurm" holds submit's flags. The table "defaults", in the file
// of an output folder, holds the settings that were not given when it was made.
func (f *studyFile) load(c *cli.Context) error {
	f.inputs = c.Args().Slice()
	f.path = c.String("config")
	if !c.IsSet("config") {
		return nil
	}
	top, err := f.decode()
	if err != nil {
		return usage(err)
	}
	cluster := takeTable(top, "slurm")
	if err := f.takeRecord(c, top); err != nil {
		return usage(err)
	}
	defaults := changedDefaults(takeTable(top, provenance.DefaultsKey))

	_, namesOut := top["out"]
	f.writesFolder = namesOut || c.String("out") != ""
	f.cohortIsGiven = c.Args().Present() || c.Bool("demo")
	inputs := &cli.StringSliceFlag{Name: "inputs", Aliases: []string{"input"}}
	keys := slices.Concat(studyFlags(), slurmFlags(), []cli.Flag{inputs, logFlag()}, f.own)
	for _, table := range []tomlTable{top, defaults} {
		if err := f.apply(c, table, keys); err != nil {
			return usage(err)
		}
	}
	if f.unused != nil {
		newProgress(c).Note(fmt.Sprintf("%s: %s has no use for %s", f.path, c.Command.Name, words.And(f.unused)))
	}
	return usage(f.apply(c, cluster, slurmFlags()))
}

// set gives the command one of the file's values.
func (f *studyFile) set(c *cli.Context, name, value string) error {
	namesCohort := name == "inputs" || name == "demo"
	needsFolder := name == "tables" || name == "figures"
	commandHasFlag := c.Value(name) != nil
	switch {
	case namesCohort && f.cohortIsGiven:
		return nil
	case needsFolder && !f.writesFolder:
		return nil
	case name == "inputs":
		f.inputs = append(f.inputs, f.input(c, value))
		return nil
	case name == "edits":
		return c.Set(name, f.input(c, value))
	case name == "out":
		return c.Set(name, f.beside(value))
	case commandHasFlag:
		return c.Set(name, value)
	}
	// One file can serve run, submit and hrv, so another command's key is checked but is no error.
	if !hasFlag(slurmFlags(), name) && !slices.Contains(f.unused, name) {
		f.unused = append(f.unused, name)
	}
	return nil
}

// takeTable removes a table from top and returns it. Anything else of that name stays, to be refused as a key.
func takeTable(top tomlTable, name string) tomlTable {
	table, isTable := top[name].(tomlTable)
	if isTable {
		delete(top, name)
	}
	return table
}

// takeRecord takes the key record out of top, and reads the record that it names.
func (f *studyFile) takeRecord(c *cli.Context, top tomlTable) error {
	value, named := top[provenance.RecordKey]
	if !named {
		return nil
	}
	delete(top, provenance.RecordKey)
	name, isText := value.(string)
	if !isText {
		return f.errorAt(provenance.RecordKey, "%q must be a path in quotes")
	}
	path := f.beside(name)
	record, err := provenance.Read(path)
	if err != nil {
		newProgress(c).Warn(fmt.Sprintf("the build and the inputs cannot be compared with the record: %v", err))
		return nil
	}
	f.repeat = &repeat{record, filepath.Dir(path)}
	invocationOf(c).repeat = f.repeat
	return nil
}

// changedDefaults keeps those of a record's defaults that are not this build's. The others
// must not count as given, or they would override what a flag such as --preset implies.
func changedDefaults(defaults tomlTable) tomlTable {
	maps.DeleteFunc(defaults, func(key string, value any) bool {
		var texts []string
		for _, item := range itemsOf(value) {
			texts = append(texts, fmt.Sprint(item))
		}
		return strings.Join(texts, ",") == defaultOf(key)
	})
	return defaults
}

func (f *studyFile) decode() (top tomlTable, err error) {
	raw, err := os.ReadFile(f.path)
	if err != nil {
		return nil, fmt.Errorf("--config: %w", err)
	}
	f.text, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), raw)
	if err != nil || !utf8.Valid(f.text) {
		return nil, fmt.Errorf("%s is in a legacy code page; save it as UTF-8", f.path)
	}
	err = toml.Unmarshal(f.text, &top)
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := syntax.Position()
		return nil, fmt.Errorf(`%s:%d: %w; write each line like key = 1, key = "text" or key = 'C:\path'`, f.path, line, err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.path, err)
	}
	return top, nil
}

// apply checks each of a table's keys against the flags, and sets those that the command line has not.
func (f *studyFile) apply(c *cli.Context, table tomlTable, flags []cli.Flag) error {
	byName := flagsByName(flags)
	seen := map[string]bool{}
	for _, key := range slices.Sorted(maps.Keys(table)) {
		flag, ok := byName[strings.ReplaceAll(key, "_", "-")]
		if !ok {
			return f.errorAt(key, "there is no key %q; "+suggest.Hint(key, slices.Sorted(maps.Keys(byName))))
		}
		name := nameOf(flag)
		if seen[name] {
			return f.errorAt(key, "%q is given twice, in two spellings")
		}
		seen[name] = true
		values, wanted := flagValues(flag, table[key])
		if wanted != "" {
			return f.errorAt(key, "%q must be "+wanted)
		}
		if c.IsSet(name) {
			continue
		}
		for _, value := range values {
			if f.set(c, name, value) != nil {
				return f.errorAt(key, "%q is out of range")
			}
		}
	}
	return nil
}

// errorAt puts the key into message, after the file's name and the key's line.
func (f *studyFile) errorAt(key, message string) error {
	place := f.path
	// The decoder keeps no positions. A key opens its line, perhaps in quotes or as a table's heading.
	opensLine := regexp.MustCompile(`(?m)^[ \t\["']*` + regexp.QuoteMeta(key) + `["' \t]*[=.\]]`)
	if at := opensLine.FindIndex(f.text); at != nil {
		line := 1 + bytes.Count(f.text[:at[0]], []byte("\n"))
		place += fmt.Sprintf(":%d", line)
	}
	return fmt.Errorf("%s: "+message, place, key)
}

// input finds a file that is to be read. Its path starts at the study file's folder. If that
// is an output folder that has been moved, the file may have stayed where it was.
func (f *studyFile) input(c *cli.Context, path string) string {
	if path == data.StdinPath {
		return path
	}
	if f.repeat == nil {
		return f.beside(path)
	}
	found := f.repeat.Locate(filepath.Dir(f.path), strings.ReplaceAll(path, `\`, "/"))
	if found != f.beside(path) {
		f.repeat.tellOfFormerPlace(c)
	}
	return found
}

// beside takes a relative path from the study file's folder, so that the file works from anywhere.
func (f *studyFile) beside(path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(f.path), strings.ReplaceAll(path, `\`, "/"))
}
