package study

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
)

// each returns f of every item.
func each[A, B any](items []A, f func(A) B) []B {
	out := make([]B, len(items))
	for i, item := range items {
		out[i] = f(item)
	}
	return out
}

// where returns the items that pass. It is nil if none does.
func where[A any](items []A, pass func(A) bool) []A {
	var out []A
	for _, item := range items {
		if pass(item) {
			out = append(out, item)
		}
	}
	return out
}

// atMost returns the first n items, or all if there are fewer.
func atMost[A any](items []A, n int) []A { return items[:min(len(items), n)] }

func notEmpty(text string) bool { return text != "" }

// sentences joins the parts that are not empty into a paragraph.
func sentences(parts ...string) string { return strings.Join(where(parts, notEmpty), " ") }

// onlyIf is the text where it applies, and is otherwise empty.
func onlyIf(applies bool, text string) string {
	if applies {
		return text
	}
	return ""
}

// clauses joins parts of a sentence that may themselves hold an "and".
func clauses(parts []string) string {
	if len(parts) < 2 {
		return strings.Join(parts, "")
	}
	last := len(parts) - 1
	return strings.Join(parts[:last], ", ") + ", and " + parts[last]
}

// statement is something that is said of one model or more.
type statement struct {
	models []string // their names, as a sentence has them
	text   string
}

// statements holds each text once, so that a page does not repeat a sentence for every model.
type statements []statement

// add says a text of one more model. An empty text says nothing.
func (all *statements) add(model, text string) {
	if text == "" {
		return
	}
	i := slices.IndexFunc(*all, func(s statement) bool { return s.text == text })
	if i < 0 {
		*all = append(*all, statement{[]string{model}, text})
		return
	}
	(*all)[i].models = append((*all)[i].models, model)
}

// sentence makes the models the subject of the text, whose verb must suit one or several.
func (s statement) sentence() string {
	return words.Capital(s.subject()) + " " + s.text + "."
}

func (s statement) subject() string { return words.And(s.models) + onlyIf(len(s.models) > 1, " each") }

// paragraph gives one sentence to all that is said of the same models.
func (all statements) paragraph() string {
	return sentences(each(grouping.By(all, statement.subject), func(same []statement) string {
		texts := each(same, func(s statement) string { return s.text })
		return statement{same[0].models, clauses(texts)}.sentence()
	})...)
}

// tally counts texts.
type tally map[string]int

// commonest returns at most n texts, the most frequent first.
func (t tally) commonest(n int) []string {
	byCount := func(a, b string) int { return cmp.Or(cmp.Compare(t[b], t[a]), cmp.Compare(a, b)) }
	return atMost(slices.SortedFunc(maps.Keys(t), byCount), n)
}

// String reads "a (3), b (1)".
func (t tally) String() string {
	const mostNamed = 8
	counted := each(t.commonest(mostNamed), func(text string) string { return fmt.Sprintf("%s (%d)", text, t[text]) })
	text := strings.Join(counted, ", ")
	if len(t) > mostNamed {
		text += fmt.Sprintf(" and %d more", len(t)-mostNamed)
	}
	return text
}
