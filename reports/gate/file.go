package gate

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
)

// ReadRules reads rules from a TOML file, in which each [Threshold] is a table
// [[threshold]]. A relative baseline is taken from the file's folder.
func ReadRules(path string) (Rules, error) {
	var r Rules
	text, err := os.ReadFile(path)
	if err != nil {
		return r, err
	}
	// A byte order mark is dropped, and turns UTF-16 into UTF-8.
	text, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	if err != nil || !utf8.Valid(text) {
		return r, fmt.Errorf("%s is not Unicode text; save it as UTF-8", path)
	}
	err = toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().Decode(&r)
	if err != nil {
		return r, explain(path, err)
	}
	if reflect.ValueOf(r).IsZero() {
		return r, fmt.Errorf("%s holds no rule", path)
	}
	if r.Baseline != "" && !filepath.IsAbs(r.Baseline) {
		r.Baseline = filepath.Join(filepath.Dir(path), r.Baseline)
	}
	return r, nil
}

// explain words an error of the TOML decoder for the person who wrote the file.
func explain(path string, err error) error {
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := unknown.Errors[0].Position()
		return fmt.Errorf("%s:%d: %s", path, line, misplaced(unknown.Errors[0].Key()))
	}
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := syntax.Position()
		cause := err.Error()
		if strings.Contains(cause, "struct field") { // the library's words name Go types
			cause = "the value is of the wrong type"
		}
		return fmt.Errorf(`%s:%d: %s; write a number as 5, text as 'a' and a list as ['a', 'b']`, path, line, cause)
	}
	return fmt.Errorf("%s: %w", path, err)
}

// keysOf lists the keys that a file may have at its top, or under [[threshold]].
func keysOf[T Rules | Threshold]() (keys []string) {
	for field := range reflect.TypeFor[T]().Fields() {
		keys = append(keys, field.Tag.Get("toml"))
	}
	return keys
}

// misplaced explains a key that has no meaning where it stands.
func misplaced(path toml.Key) string {
	key := path[len(path)-1]
	top := keysOf[Rules]()
	inner := keysOf[Threshold]()
	switch {
	case len(path) == 1 && slices.Contains(inner, key):
		return fmt.Sprintf("%q belongs under a line [[threshold]]", key)
	case slices.Contains(top, key):
		return fmt.Sprintf("%q belongs before the first [[threshold]]", key)
	}
	return fmt.Sprintf("there is no key %q; %s", key, suggest.Hint(key, slices.Concat(top, inner)))
}
