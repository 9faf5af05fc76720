package data

import (
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/wfdb"
)

// A file in a folder is skipped only if it is plainly something else. What may
// be a faulty recording stays in the cohort, and is refused when it is read.

const otherTable = "a table with no column of intervals or beat times (if it has one, give --column)"

var (
	strayExtensions = strings.Fields(".md .rst .html .htm .shtml .pdf .doc .docx .odt .rtf .ppt .pptx .tex .bib .png .jpg .jpeg .gif .svg .tif .tiff .fig " +
		".json .toml .yaml .yml .ini .cfg .log .py .r .rmd .m .sh .bat .ipynb .go .xws .md5 .sha256 .lnk .url .bak .tmp")
	strayNames = regexp.MustCompile(`(?i)^(readme|licen[cs]e|copying|changelog|citation|notes?|annotators|doi|(md5|sha\d+)sums|makefile|thumbs|info|tags)(\.(txt|db|csv))?$`)
)

// strayName says what a file is, if its name shows that it is no recording.
func strayName(name string) string {
	if extension := strings.ToLower(filepath.Ext(name)); slices.Contains(strayExtensions, extension) {
		return "not a recording (" + extension + ")"
	}
	return ""
}

// isHidden recognises the files that systems and editors leave, which no user put there.
func isHidden(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") || strings.HasSuffix(name, "~") ||
		name == "__MACOSX" || strings.EqualFold(name, "Thumbs.db") || strings.EqualFold(name, "desktop.ini")
}

// strayFormat says what a file is, if the outcome of detecting its format shows that it is no recording.
func strayFormat(head source, format Format, err error, o Options) string {
	name := filepath.Base(head.path)
	switch {
	case errors.Is(err, errListing):
		return "a listing of WFDB annotations"
	case format == Workbook && hasExtension(name, ".zip"):
		return "an archive; unpack it to read its files"
	case strayNames.MatchString(name) && (format != Text || hasExtension(name, ".csv") || !strings.ContainsAny(head.content[:1], "0123456789")):
		return "not a recording, by its name"
	case format == WFDB && o.Annotator != "" && !hasExtension(withoutGzip(name), "."+o.Annotator):
		return "not annotator " + o.Annotator
	case format == WFDB:
		// Annotations of events have no beats; a damaged file is not skipped.
		beats := 0
		if _, err := wfdb.Read(head.content, func(a wfdb.Annotation) error {
			if a.IsBeat() {
				beats++
			}
			return nil
		}); err == nil && beats == 0 && strings.Trim(head.content, "\x00") != "" {
			return "WFDB annotations with no beats"
		}
	}
	return ""
}

// straySignal says why a signal in a folder is skipped: an Empatica session is one recording, in several files.
func straySignal(head source) string {
	text, _, _ := charset.Decode(head.content, "") // what cannot be decoded is no such file
	if signal.ExportOf(text) != signal.EmpaticaText {
		return ""
	}
	for _, name := range [...]string{"IBI.csv", "BVP.csv"} {
		if filepath.Base(head.path) == name {
			break
		} else if isFile(filepath.Join(filepath.Dir(head.path), name)) {
			return "a signal beside Empatica's " + name
		}
	}
	return ""
}

// findings are what the start of a file shows.
type findings struct {
	cohort    bool   // it is a cohort table
	edits     bool   // it is an edits file
	samples   bool   // it holds sampled signals
	keyed     bool   // it may hold several series
	beats     bool   // a heading names intervals
	synthetic bool   // it says so
	stray     string // what it is, if plainly no recording
}

func survey(src source, format Format, o Options) findings {
	if !slices.Contains(tableFormats, format) || format == Text && len(o.Channel) == 0 && isAllNumbers(src.content) {
		return findings{}
	}
	cohortOrBeats := func(cells []string) bool {
		return isCohortHeader(cells) || isEditsHeader(cells) || beatHeader(o)(cells)
	}
	b, err := openBook(src, format, o, cohortOrBeats)
	if err != nil {
		return findings{samples: holdsSignal(err, o)}
	}
	if b.cohortTable(o.Sheet) != nil {
		return findings{cohort: true}
	}
	if b.holdsEdits() {
		return findings{edits: true, stray: errEditsFile.Error()}
	}
	found := findings{synthetic: b.synthetic}
	t, _, err := b.numbers(o.Sheet, beatHeader(o))
	if errors.Is(err, grid.ErrNoTable) && isProse(b) {
		found.stray = "text with no column of numbers"
	}
	if err != nil {
		return found
	}
	l, err := findLayout(t, o)
	found.samples = holdsSignal(err, o)
	found.beats = len(columnsOf(t, roleInterval)) > 0
	// The start of a file may end within the first of several vectors.
	found.keyed = err == nil && l.mayHoldSeveral(o) || t.Along && src.partial
	if t.HasHeader() && !found.beats && (errors.Is(err, errNoBeatColumn) || err != nil && isSummary(t, describe(t, o))) {
		found.stray = otherTable
	}
	return found
}

// isAllNumbers reports whether text opens as a plain list, with no heading and no second column.
func isAllNumbers(text string) bool {
	return strings.Trim(text[:min(len(text), 512)], "0123456789.e+-\r\n") == ""
}

// isProse reports whether a book has several lines, and more words than a failed export would.
func isProse(b book) bool {
	lines, words := 0, 0
	for _, sheet := range b.sheets {
		_ = sheet.Walk(func(row grid.Row) bool { // a fault only ends the count
			lines++
			for _, cell := range row.Cells {
				words += len(strings.Fields(cell))
			}
			return lines < 100
		})
	}
	return lines >= 3 && words >= 20
}
