package words

import "strings"

// And joins words as "a, b and c".
func And(list []string) string { return join(list, " and ") }

// Or joins words as "a, b or c".
func Or(list []string) string { return join(list, " or ") }

func join(list []string, last string) string {
	if len(list) < 2 {
		return strings.Join(list, "")
	}
	return strings.Join(list[:len(list)-1], ", ") + last + list[len(list)-1]
}

// Phrases joins, as And does, things that can name themselves within a sentence.
func Phrases[T interface{ Phrase() string }](things []T) string {
	names := make([]string, len(things))
	for i, thing := range things {
		names[i] = thing.Phrase()
	}
	return And(names)
}
