// Package review writes the page in which a person looks over a recording's beats
// and corrects them, and the index of a cohort's pages.
//
// The page is one file that needs no server. It holds the beats as read, what
// cleaning found, any edits so far and as much of the waves as fits. Its script,
// review.js, draws them and saves an edits file, which package data applies.
//
// [New] takes the beats of the stretch to show (beats.go), cuts its time into windows, and ranks
// them by how many doubtful beats they have (windows.go). A long recording's waves would not fit, so the
// page holds those of the most doubtful windows, thinned and packed (traces.go). [Page.HTML] then
// hands all this to the script as JSON (payload.go). [Page.Outline] is the little that can be said
// without a script (outline.go), and [Index] ranks a cohort's pages (index.go).
package review

import (
	"bytes"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

var (
	//go:embed review.html
	pageText string
	//go:embed review.css
	style string
	//go:embed review.js
	script string

	pageTemplate = template.Must(template.New("review").Parse(pageText))
)

// Recording is what a page shows.
type Recording struct {
	Name string
	// Read is the recording as read, and Edited the same after any edits.
	Read, Edited data.Recording
	// From and To (s, on the file's clock) bound the ends of the intervals to show.
	From, To float64
	Clean    hrv.CleanOptions
	// Waves may be nil. They need not be where the beats came from.
	Waves *wave.Record
	// Notes say how the recording was read.
	Notes    []string
	Warnings []hrv.Warning
	// Refusal, if not nil, is why no command takes these beats. They can only be looked at.
	Refusal error
}

// Commands tell the reader what to do with the edits that a page saves.
type Commands struct {
	FileName string // under which the edits are saved
	Advice   string // where to put that file
	Apply    string // measures the recording with the edits
	Redraw   string // writes this page with them
}

// Page is the page of one recording.
type Page struct {
	Recording
	from, to float64     // see Span
	beats    []data.Beat // as read, within the stretch
	cleaned  hrv.Series  // the edited stretch, flagged and not corrected
	ranked   []Window    // the most doubtful first
	held     []Window    // those whose waves the page holds, in order of time
}

// New prepares the page of a recording. The stretch must hold an interval.
func New(r Recording) Page {
	p := Page{Recording: r, beats: r.beatsOf(r.Read)}
	p.from, p.to = r.Span()
	p.cleaned = r.flagged(r.stretchOf(r.Edited))
	p.ranked = p.rankWindows()
	p.held = p.chooseHeld()
	return p
}

// templateData fills in review.html.
type templateData struct {
	Commands
	Title, Index    string
	Holds, Cleaning string
	Synthetic       bool
	Worst           []Window
	Notes           []string
	Warnings        []hrv.Warning
	Refusal         error
	Payload         payload
	Style           template.CSS
	Script          template.HTML
	ScriptHash      string
}

// HTML renders the page, for which it reads the waves again. It links to index, if that is given.
func (p Page) HTML(ctx context.Context, commands Commands, index string) ([]byte, error) {
	content, err := p.payload(ctx, commands.FileName)
	if err != nil {
		return nil, err
	}
	// The page's security policy names the script by its hash, so that no other can run.
	sum := sha256.Sum256([]byte(script))
	view := templateData{
		Commands:  commands,
		Title:     table.Printable(p.title()),
		Index:     index,
		Holds:     p.aboutWaves(),
		Cleaning:  p.aboutCleaning(),
		Synthetic: p.Read.Synthetic,
		Worst:     p.worst(),
		Notes:     p.Notes,
		Warnings:  p.Warnings,
		Refusal:   p.Refusal,
		Payload:   content,
		Style:     template.CSS(style),
		// It is given with its tags, since a template would strip the comments that the hash covers.
		Script:     template.HTML("<script>" + script + "</script>"),
		ScriptHash: "sha256-" + base64.StdEncoding.EncodeToString(sum[:]),
	}
	var out bytes.Buffer
	if err := pageTemplate.Execute(&out, view); err != nil {
		return nil, fmt.Errorf("the page of %s: %w", p.Name, err)
	}
	return out.Bytes(), nil
}

func (p Page) title() string { return "Beats of " + p.Name }

// aboutCleaning says which settings the flags come from.
func (p Page) aboutCleaning() string {
	clean := p.Clean.WithDefaults()
	if clean.Mode == hrv.CleanNone {
		return "Cleaning is off, so an interval is left out only for a gap or an edit."
	}
	text := fmt.Sprintf("Cleaning flags the intervals that are under %g ms or over %g ms, "+
		"and those whose timing marks them as artefacts.",
		clean.MinRR, clean.MaxRR)
	if clean.Mode == hrv.CleanCorrect {
		text += " The flags are shown as they were before correction, which repairs some of those intervals."
	}
	return text
}
