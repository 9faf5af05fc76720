// Package setting declares a setting once: its name, its words for people, its
// limits and the field that holds it. Flags, the study file, checks, the keys of
// saved work and a page's list of settings all read the declaration.
package setting

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// Kind is what a setting takes.
type Kind int

// The kinds.
const (
	IsText Kind = iota
	IsNumber
	IsWhole
	IsSwitch
	IsList // may be given several times
)

// The groups that commands take as a whole, by their headings in --help.
const (
	Input     = "Input (inferred unless given):"
	Cleaning  = "Cleaning"
	Measuring = "Measuring"
)

// Setting is bound to one field of one value.
type Setting struct {
	Name  string // of its flag, and of its key in a study file
	Help  string // with the value's placeholder in backquotes
	Group string
	Kind  Kind
	// Otherwise says in words what holds while the field is zero.
	Otherwise string
	// Word, such as "all", is how a number's zero is spelt.
	Word string

	parse   func(text string) error
	format  func() string // empty for the zero value
	number  func() float64
	limits  func(x float64) error
	onlyIf  func() bool
	needs   string
	unkeyed bool
}

// New declares a setting with a spelling of its own.
func New(name, help string, kind Kind, parse func(string) error, format func() string) Setting {
	return Setting{Name: name, Help: help, Kind: kind, parse: parse, format: format}
}

func (s Setting) option() option.Name { return option.Name(s.Name) }

// Text declares a setting that is taken as typed.
func Text[T ~string](name string, field *T, help string) Setting {
	parse := func(text string) error {
		*field = T(text)
		return nil
	}
	return New(name, help, IsText, parse, func() string { return string(*field) })
}

// Keyword declares a word whose letter case does not count.
func Keyword[T ~string](name string, field *T, help string) Setting {
	s := Text(name, field, help)
	s.parse = func(text string) error {
		*field = T(strings.ToLower(text))
		return nil
	}
	return s
}

// Switch declares a setting that is on or off.
func Switch(name string, field *bool, help string) Setting {
	parse := func(text string) (err error) {
		*field, err = strconv.ParseBool(text)
		return err
	}
	format := func() string {
		if *field {
			return "true"
		}
		return ""
	}
	return New(name, help, IsSwitch, parse, format)
}

// Repeated declares a list with an item for each time that it is given.
func Repeated(name string, field *[]string, help string) Setting {
	parse := func(text string) error {
		*field = append(*field, text)
		return nil
	}
	return New(name, help, IsList, parse, func() string { return strings.Join(*field, " ") })
}

// Names declares a list whose items may also be separated by commas.
func Names(name string, field *[]string, help string) Setting {
	parse := func(text string) error {
		items := Split(text)
		if items == nil {
			return errors.New("names nothing")
		}
		*field = append(*field, items...)
		return nil
	}
	return New(name, help, IsList, parse, func() string { return strings.Join(*field, ",") })
}

// Split reads a list such as "a, b".
func Split(text string) []string {
	var items []string
	for item := range strings.SplitSeq(text, ",") {
		item = strings.TrimSpace(item)
		if item != "" {
			items = append(items, item)
		}
	}
	return items
}

// Number declares a real or a whole number, in decimal.
func Number[T float64 | int | uint64](name string, field *T, help string) Setting {
	s := Setting{Name: name, Help: help, Kind: IsWhole, number: func() float64 { return float64(*field) }}
	s.format = func() string {
		if *field == 0 {
			return ""
		}
		return fmt.Sprint(*field)
	}
	switch p := any(field).(type) {
	case *float64:
		s.Kind = IsNumber
		s.parse = func(text string) (err error) {
			*p, err = strconv.ParseFloat(text, 64)
			return err
		}
	case *int:
		s.parse = func(text string) (err error) {
			*p, err = strconv.Atoi(text)
			return err
		}
	case *uint64:
		s.parse = func(text string) (err error) {
			base := 10 // also after a leading zero
			if strings.HasPrefix(text, "0x") {
				base = 0
			}
			*p, err = strconv.ParseUint(text, base, 64)
			return err
		}
	}
	return s
}

// Within limits a number, ends included.
func (s Setting) Within(lo, hi float64) Setting {
	s.limits = func(x float64) error {
		if x >= lo && x <= hi {
			return nil
		}
		return fmt.Errorf("%s is outside %g to %.10g", s.option().Withf("%g", x), lo, hi)
	}
	return s
}

// Positive refuses a zero, where the field would take that for its default.
func (s Setting) Positive() Setting {
	s.limits = func(x float64) error {
		if x > 0 {
			return nil
		}
		return fmt.Errorf("%s must be above zero, not %g", s.option(), x)
	}
	return s
}

// Or sets Otherwise.
func (s Setting) Or(otherwise string) Setting {
	s.Otherwise = otherwise
	return s
}

// Spelt sets Word.
func (s Setting) Spelt(word string) Setting {
	s.Word = word
	return s
}

// OnlyWith makes the setting apply only while holds, which the words describe.
func (s Setting) OnlyWith(words string, holds func() bool) Setting {
	s.needs, s.onlyIf = words, holds
	return s
}

// Unkeyed keeps a change of the setting from redoing saved fits by itself. It is
// for one that acts after them, or through what their keys hold anyway: the
// split's beats, and each model's values.
func (s Setting) Unkeyed() Setting {
	s.unkeyed = true
	return s
}

// wrongKind says what is wrong with text that is not of a setting's kind.
var wrongKind = map[Kind]string{
	IsNumber: "is not a number",
	IsWhole:  "is not a whole number",
	IsSwitch: "is neither true nor false",
}

// Set takes a value as a user spells it.
func (s Setting) Set(text string) error {
	if s.Word != "" && strings.EqualFold(text, s.Word) {
		return s.parse("0")
	}
	err := s.parse(text)
	if _, ok := errors.AsType[*strconv.NumError](err); ok {
		err = errors.New(wrongKind[s.Kind])
		if s.Word != "" {
			err = fmt.Errorf("%w, nor %s", err, s.Word)
		}
	}
	switch {
	case err != nil:
		return fmt.Errorf("%s %w", s.option().Withf("%q", text), err)
	case s.limits != nil:
		return s.limits(s.number())
	}
	return nil
}

// String spells the value. It is empty if there is none.
func (s Setting) String() string {
	if text := s.format(); text != "" {
		return text
	}
	if s.isPlainZero() {
		return "0"
	}
	return s.Word
}

// isPlainZero reports whether the setting's zero is a number like any other: one that is allowed, and stands for nothing else.
func (s Setting) isPlainZero() bool {
	if s.number == nil || s.Word != "" || s.Otherwise != "" {
		return false
	}
	return s.limits == nil || s.limits(0) == nil
}

// Check reports a value outside the limits. A zero that stands for something passes.
func (s Setting) Check() error {
	if s.limits == nil {
		return nil
	}
	zeroHasMeaning := s.Word != "" || s.Otherwise != "" || s.Group != ""
	if s.number() == 0 && zeroHasMeaning {
		return nil
	}
	return s.limits(s.number())
}

// CheckApplies reports a setting that was given where it has no effect.
func (s Setting) CheckApplies() error {
	if s.onlyIf != nil && !s.onlyIf() {
		return fmt.Errorf("%s applies only with %s", s.option(), s.needs)
	}
	return nil
}
