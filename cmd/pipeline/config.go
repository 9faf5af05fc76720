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
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/urfave/cli/v2"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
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
}

// tomlTable is a decoded table, whose values' types only the file decides.
type tomlTable = map[string]any

// load gives each flag that the command line leaves out its value from the file.
func (f *studyFile) load(c *cli.Context) error {
	f.inputs, f.path = c.Args().Slice(), c.String("config")
	if !c.IsSet("config") {
		return nil
	}
	top, err := f.decode()
	if err != nil {
		return usage(err)
	}
	cluster, isTable := top["slurm"].(tomlTable)
	if isTable {
		delete(top, "slurm")
	}
	if err := f.takeRecord(c, top); err != nil {
		return usage(err)
	}
	defaults := takeChangedDefaults(top)
	_, namesOut := top["out"]
	writes := namesOut || c.String("out") != ""
	inputs := &cli.StringSliceFlag{Name: "inputs", Aliases: []string{"input"}}
	cohortGiven := c.Args().Present() || c.Bool("demo")
	var unused []string
	set := func(name, value string) error {
		switch {
		case cohortGiven && (name == "inputs" || name == "demo"):
		case !writes && (name == "tables" || name == "figures"):
		case name == "inputs":
			f.inputs = append(f.inputs, f.input(c, value))
		case name == "edits":
			return c.Set(name, f.input(c, value))
		case name == "out":
			return c.Set(name, f.beside(value))
		case c.Value(name) != nil:
			return c.Set(name, value)
		case !hasFlag(slurmFlags(), &cli.StringFlag{Name: name}) && !slices.Contains(unused, name):
			// One file can serve run, submit and hrv, so another's key is checked but is no error.
			unused = append(unused, name)
		}
		return nil
	}
	keys := slices.Concat(studyFlags(), slurmFlags(), []cli.Flag{inputs, logFlag()}, f.own)
	for _, table := range []tomlTable{top, defaults} {
		if err := f.apply(c, table, keys, set); err != nil {
			return usage(err)
		}
	}
	if unused != nil {
		newProgress(c).Note(fmt.Sprintf("%s: %s has no use for %s", f.path, c.Command.Name, words.And(unused)))
	}
	return usage(f.apply(c, cluster, slurmFlags(), set))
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

// takeChangedDefaults takes the table defaults out of top, and returns those of its
// values that are not this build's. The others must not count as given, or they would
// override what a flag such as --preset implies.
func takeChangedDefaults(top tomlTable) tomlTable {
	defaults, isTable := top[provenance.DefaultsKey].(tomlTable)
	if !isTable {
		return nil
	}
	delete(top, provenance.DefaultsKey)
	maps.DeleteFunc(defaults, func(key string, value any) bool {
		items, isList := value.([]any)
		if !isList {
			items = []any{value}
		}
		var texts []string
		for _, item := range items {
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

func (f *studyFile) apply(c *cli.Context, table tomlTable, flags []cli.Flag, set func(name, value string) error) error {
	byName := map[string]cli.Flag{}
	for _, flag := range flags {
		for _, name := range flag.Names() {
			byName[name] = flag
		}
	}
	seen := map[string]bool{}
	for _, key := range slices.Sorted(maps.Keys(table)) {
		flag, ok := byName[strings.ReplaceAll(key, "_", "-")]
		if !ok {
			return f.errorAt(key, "there is no key %q; "+suggest.Hint(key, slices.Sorted(maps.Keys(byName))))
		}
		name := flag.Names()[0]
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
			if set(name, value) != nil {
				return f.errorAt(key, "%q is out of range")
			}
		}
	}
	return nil
}

// flagValues spells a TOML value as the flag takes it, or else says what it should have been.
func flagValues(flag cli.Flag, value any) (values []string, wanted string) {
	_, whole := value.(int64)
	_, fraction := value.(float64)
	_, truth := value.(bool)
	switch flag := flag.(type) {
	case *cli.BoolFlag:
		return []string{fmt.Sprint(value)}, unless(truth, "true or false")
	case *cli.IntFlag:
		return []string{fmt.Sprint(value)}, unless(whole, "a whole number, without quotes")
	case *cli.Float64Flag:
		return []string{fmt.Sprint(value)}, unless(whole || fraction, "a number, without quotes")
	case settingFlag:
		text, spelt := value.(string)
		switch s := flag.setting; {
		case spelt && s.Word != "":
		case spelt && s.Kind == setting.IsWhole && isBeyondTOML(text):
		case s.Kind == setting.IsWhole:
			return []string{fmt.Sprint(value)}, unless(whole, "a whole number, without quotes")
		case s.Kind == setting.IsNumber:
			return []string{fmt.Sprint(value)}, unless(whole || fraction, "a number, without quotes")
		}
	}
	items, isList := value.([]any)
	if !isList {
		items = []any{value}
	}
	for _, item := range items {
		switch item.(type) {
		case string, int64:
			values = append(values, fmt.Sprint(item))
		default:
			return nil, "text in quotes, or a list of it"
		}
	}
	_, repeated := flag.(*cli.StringSliceFlag)
	return values, unless(!isList || repeated, "one value, not a list")
}

// isBeyondTOML reports whether text is a whole number, such as a seed, too large for TOML's own.
func isBeyondTOML(text string) bool {
	_, err := parseWhole(text)
	return errors.Is(err, strconv.ErrRange)
}

func unless(ok bool, text string) string {
	if ok {
		return ""
	}
	return text
}

// errorAt puts the key into message, after the file's name and the key's line.
func (f *studyFile) errorAt(key, message string) error {
	place := f.path
	if at := regexp.MustCompile(`(?m)^[ \t\["']*` + regexp.QuoteMeta(key) + `["' \t]*[=.\]]`).FindIndex(f.text); at != nil {
		place += fmt.Sprintf(":%d", 1+bytes.Count(f.text[:at[0]], []byte("\n")))
	}
	return fmt.Errorf("%s: "+message, place, key)
}

// input is beside for a file that is read. In a record's study file, that may have stayed where it was.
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
