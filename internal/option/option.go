// Package option lets a message name a choice that its reader can make,
// without knowing who the reader is.
//
// A Go program sets a field, such as RateHz, and a user of the command gives a
// flag for the same thing. A message in the library therefore holds a Name:
//
//	fmt.Errorf("it counts samples; give their rate in Hz with %s", option.Rate)
//
// A Name prints as the field, unless the program has called SpellWith, as the
// command does before anything else. So a Name must be printed when the message
// is made, and never into a package's variable.
package option

import "fmt"

// Name is an option's key, as a study file spells it.
type Name string

// Spelling writes an option's name, with a value unless that is empty.
type Spelling func(name Name, value string) string

var spell Spelling = asField

// SpellWith sets how every later message names options. It is for a program's start, and takes no lock.
func SpellWith(s Spelling) { spell = s }

func asField(name Name, value string) string {
	field, ok := Fields[name]
	if !ok {
		field = string(name)
	}
	if value == "" {
		return field
	}
	return field + "=" + value
}

// String names the option for the reader.
func (n Name) String() string { return spell(n, "") }

// With names the option together with a value.
func (n Name) With(value string) string { return spell(n, value) }

// Withf is With for a value that needs formatting.
func (n Name) Withf(format string, args ...any) string {
	return n.With(fmt.Sprintf(format, args...))
}
