//go:build unix

package e2e

import (
	"context"
	_ "embed"
	"fmt"
	"iter"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

// faultsScript lists what is cut off or scrolls sideways.
//
//go:embed testdata/faults.js
var faultsScript string

// browser is one tab of Chromium.
type browser struct {
	ctx     context.Context
	console func() (chromedp.ConsoleMessage, error, bool) // the next message
}

func newBrowser(t *testing.T) *browser {
	t.Helper()
	names := []string{"chromium", "chromium-browser", "google-chrome"}
	i := slices.IndexFunc(names, func(name string) bool { _, err := exec.LookPath(name); return err == nil })
	if i < 0 {
		shareddata.Absent(t, "Chromium is not on PATH")
	}
	options := []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(names[i]), chromedp.Headless, chromedp.DisableGPU, chromedp.NoFirstRun, chromedp.StartTimeout(2 * time.Minute),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // it does not start as root otherwise
	}
	for _, flag := range []string{"disable-quic", "disable-background-networking", "disable-component-update", "disable-sync", "disable-dev-shm-usage"} {
		options = append(options, chromedp.Flag(flag, true))
	}
	ctx, cancel := context.WithTimeout(context.Background(), 8*time.Minute)
	t.Cleanup(cancel)
	ctx, quit := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(quit)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	next, stop := iter.Pull2(chromedp.Console(ctx))
	t.Cleanup(stop)
	return &browser{ctx, next}
}

func (b *browser) open(t *testing.T, file string, width int64) {
	t.Helper()
	address := url.URL{Scheme: "file", Path: file}
	must(t, chromedp.Do(b.ctx, chromedp.Navigate("about:blank"), chromedp.EmulateViewport(width, 800), chromedp.Navigate(address.String())))
}

func (b *browser) click(t *testing.T, selector chromedp.CSS) {
	t.Helper()
	must(t, chromedp.Do(b.ctx, chromedp.Click(selector)))
}

func (b *browser) allowScripts(t *testing.T, allowed bool) {
	t.Helper()
	_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: !allowed})
	must(t, err)
}

func evaluate[T any](t *testing.T, b *browser, script string) T {
	t.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script))
	must(t, err)
	return result
}

// faults unfolds everything, and returns what is wrong with the page as it then
// shows, and the console's errors since the last look.
func (b *browser) faults(t *testing.T) []string {
	t.Helper()
	const end = "end of the messages"
	found := evaluate[[]string](t, b, `console.info("`+end+`");`+"\n"+faultsScript)
	for {
		message, err, ok := b.console()
		must(t, err)
		if !ok || message.Text == end {
			return found
		}
		if message.IsException() || message.Type == chromedp.ConsoleError {
			found = append(found, message.Text)
		}
	}
}

func TestPagesInABrowser(t *testing.T) {
	shareddata.Slow(t)
	b, f, dir := newBrowser(t), prepare(t), t.TempDir()
	recording := filepath.Join(f.cohort, "synthetic01.csv")
	for _, command := range [][]string{
		{"demo", "--conditions", "--out", "cohort"},
		{"run", "cohort/conditions.csv", "--models", "3", "--splits", "1", "--out", "conditions"},
		{"fit", recording, "--out", "fit"},
		{"fit", "3", recording, "--splits", "all", "--out", "person"},
		{"hrv", f.cohort, "--out", "hrv"},
		{"reproduce", "deboer", "--trials", "2", "--out", "reproduce"},
	} {
		succeed(t, dir, append([]string{f.program}, command...)...)
	}
	must(t, os.Symlink(f.reference, filepath.Join(dir, "study")))

	for _, name := range []string{"study/report", "conditions/report", "fit/fit", "person/fit", "hrv/report", "reproduce/report"} {
		for _, width := range []int64{1280, 400} {
			t.Run(fmt.Sprint(filepath.Dir(name), width), func(t *testing.T) {
				b.open(t, filepath.Join(dir, name+".html"), width)
				if width == 1280 && !strings.HasPrefix(name, "hrv") && !strings.HasPrefix(name, "reproduce") {
					top := evaluate[float64](t, b, `[...document.querySelectorAll("svg")].find(s => s.checkVisibility()).getBoundingClientRect().top`)
					height := evaluate[float64](t, b, `document.documentElement.scrollHeight`)
					t.Logf("first figure at %.0f pixels of %.0f", top, height)
					if top > 650 || height >= 8000 {
						t.Error("want a figure in sight within 700 pixels, and under 8000 in all")
					}
				}
				for _, fault := range b.faults(t) {
					t.Error(fault)
				}
			})
		}
	}
	t.Run("subjects", func(t *testing.T) { subjectsSortAndOpen(t, b, filepath.Join(dir, "study", "report.html")) })
	t.Run("faults are found", func(t *testing.T) {
		file := filepath.Join(dir, "faulty.html")
		must(t, os.WriteFile(file, []byte(`<svg width="30" height="30"><text y="20">Synthetic data</text></svg><p style="width: 900px">wide</p><script>oops()</script>`), 0o600))
		b.open(t, file, 400)
		if found := b.faults(t); len(found) != 3 {
			t.Errorf("found %q, want a clipped label, a sideways scroll and an error", found)
		}
	})
}

func subjectsSortAndOpen(t *testing.T, b *browser, file string) {
	const (
		names = `[...document.querySelectorAll(".sortable tbody tr")].map(row => row.cells[0].textContent)`
		title = `[...document.querySelectorAll("h1")].filter(h => h.checkVisibility()).map(h => h.textContent).join()`
	)
	b.open(t, file, 1280)
	worstFirst, report := evaluate[[]string](t, b, names), evaluate[string](t, b, title)
	b.click(t, ".sortable th button")
	if sorted := evaluate[[]string](t, b, names); len(sorted) != 8 || !slices.IsSorted(sorted) {
		t.Errorf("a click sorts %q as %q", worstFirst, sorted)
	}

	b.allowScripts(t, false)
	defer b.allowScripts(t, true)
	for _, width := range []int64{1280, 400} {
		b.open(t, file, width)
		b.click(t, ".sortable td a")
		if got := evaluate[string](t, b, title); got != "Subject "+worstFirst[0] {
			t.Errorf("without scripts, the first subject opens as %q", got)
		}
		if !evaluate[bool](t, b, `document.querySelector("article:target svg")?.checkVisibility() ?? false`) {
			t.Error("the subject's page has no picture")
		}
		for _, fault := range b.faults(t) {
			t.Error(fault)
		}
		b.click(t, "article:target a")
		if got := evaluate[string](t, b, title); got != report {
			t.Errorf("going back gives %q", got)
		}
	}
}
