//go:build unix

package e2e

import (
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/performance"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest"
)

// misannotated writes a synthetic WFDB record of 46 beats, and returns their true
// times. Its annotations miss beats 5 and 25, have a false one 0.3 s after beats
// 8 and 28, and call the normal beats 11 and 31 ventricular.
func misannotated(t *testing.T, dir, name string) (times []float64) {
	const (
		rate                = 250
		normal, ventricular = 1, 5
	)
	var beats []wavetest.Beat
	var annotations []byte
	sample, annotated := 125, 0
	annotate := func(code, at int) {
		annotations = binary.LittleEndian.AppendUint16(annotations, uint16(code<<10|(at-annotated)))
		annotated = at
	}
	for i := range 46 {
		times = append(times, float64(sample)/rate)
		beats = append(beats, wavetest.Beat{T: times[i], Shape: wavetest.Normal})
		switch i {
		case 5, 25:
		case 11, 31:
			annotate(ventricular, sample)
		default:
			annotate(normal, sample)
		}
		if i == 8 || i == 28 {
			annotate(normal, sample+75)
		}
		sample += []int{200, 205, 208, 204, 199}[i%5]
	}
	var samples []byte
	for _, mV := range wavetest.Sample(beats, 38, rate, 0) {
		samples = binary.LittleEndian.AppendUint16(samples, uint16(int16(1000*mV)))
	}
	header := fmt.Sprintf("r 1 %d %d\nr.dat 16 1000 16 0 0 0 0 ECG\n", rate, len(samples)/2)
	for file, content := range map[string][]byte{name + ".hea": []byte(header), "r.dat": samples, name + ".atr": append(annotations, 0, 0)} {
		must(t, os.WriteFile(filepath.Join(dir, file), content, 0o600))
	}
	return times
}

// reviewer works the review page as a person would.
type reviewer struct {
	*browser
	t *testing.T
}

func (r reviewer) text(id string) string {
	return evaluate[string](r.t, r.browser, `document.getElementById("`+id+`").textContent`)
}

func (r reviewer) want(id, part string) {
	r.t.Helper()
	if got := r.text(id); !strings.Contains(got, part) {
		r.t.Fatalf("the %s reads %q, and not %q", id, got, part)
	}
}

func (r reviewer) keys(keys string, options ...chromedp.KeyOption) {
	r.t.Helper()
	must(r.t, chromedp.Do(r.ctx, chromedp.KeyEvent(keys, options...)))
}

// pointAt gives the place on the screen of a time in one of the two canvases.
func (r reviewer) pointAt(canvas string, time float64) (x, y float64) {
	edges := map[string]string{"view": "state.centre - state.span / 2, state.centre + state.span / 2", "overview": "recording.from, recording.to"}
	point := evaluate[[2]float64](r.t, r.browser, fmt.Sprintf(`((from, to) => {
		const box = document.getElementById(%q).getBoundingClientRect();
		return [box.left + MARGIN.left + (%v - from) / (to - from) * (box.width - MARGIN.left), box.top + box.height / 3];
	})(%s)`, canvas, time, edges[canvas]))
	return point[0], point[1]
}

func (r reviewer) clickAt(canvas string, time float64) {
	r.t.Helper()
	must(r.t, chromedp.Do(r.ctx, chromedp.MouseClickXY(r.pointAt(canvas, time))))
}

func (r reviewer) drag(from, to float64) {
	r.t.Helper()
	x0, y := r.pointAt("view", from)
	x1, _ := r.pointAt("view", to)
	must(r.t, chromedp.Do(r.ctx,
		chromedp.MouseEvent(input.DispatchMouseEventTypeMousePressed, x0, y, chromedp.ButtonLeft, chromedp.ClickCount(1)),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x1, y, chromedp.ButtonLeft),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMouseReleased, x1, y, chromedp.ButtonLeft, chromedp.ClickCount(1))))
}

func (r reviewer) warnsOnLeaving() bool {
	return evaluate[bool](r.t, r.browser, `!dispatchEvent(new Event("beforeunload", { cancelable: true }))`)
}

// save presses the button, and waits for the download.
func (r reviewer) save(dir string) {
	r.t.Helper()
	enabled := true
	_, err := chromedp.Call(r.ctx, cdpbrowser.SetDownloadBehavior, cdpbrowser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: dir, EventsEnabled: &enabled})
	must(r.t, err)
	completed := func(e cdpbrowser.EventDownloadProgress) bool { return e.State == "completed" }
	_, err = chromedp.Run(r.ctx, chromedp.WaitEvent(cdpbrowser.DownloadProgress, completed, chromedp.Click(chromedp.CSS("#save"))))
	must(r.t, err)
}

// printedRows runs a shell's line in which pipeline is the program, and reads what it prints as CSV.
func printedRows(t *testing.T, dir, line string) (rows []map[string]string) {
	t.Helper()
	succeed(t, dir, "sh", "-c", `pipeline() { "$0" "$@"; }; `+line+" --format csv > printed.out", program(t))
	text, err := os.ReadFile(filepath.Join(dir, "printed.out"))
	must(t, err)
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	must(t, err)
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, cell := range record {
			row[records[0][i]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}

func numberIn(t *testing.T, row map[string]string, column string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(row[column], 64)
	must(t, err)
	return x
}

func TestReviewInABrowser(t *testing.T) {
	shareddata.Slow(t)
	const (
		name   = `<img src=x onerror=alert(1)> it's`
		reason = `=1+1, "cough" </script><b>`
	)
	r, dir := reviewer{newBrowser(t), t}, t.TempDir()
	times := misannotated(t, dir, name)
	succeed(t, dir, program(t), "beats", name+".atr", "--out", "look")
	r.open(t, filepath.Join(dir, "look", "beats.html"), 1280)
	r.want("summary", "45 intervals and 0 gaps. Left out: 2 missed beat, 4 extra beat, 4 labelled. 6 doubtful places.")
	if r.warnsOnLeaving() {
		t.Error("the page warns of unsaved work before there is any")
	}

	// With the mouse, each click a little off its mark.
	r.clickAt("overview", times[7])
	r.click(t, "button[data-tool=add]")
	r.clickAt("view", times[5]+0.06)
	r.want("status", fmt.Sprintf("Added a beat at %.3f s.", times[5]))
	r.clickAt("view", times[6])
	r.want("status", "There would be two beats")
	r.click(t, "button[data-tool=remove]")
	r.clickAt("view", times[8]+0.33)
	r.click(t, "button[data-tool=keep]")
	r.clickAt("view", times[11]-0.03)
	r.drag(times[12], times[3]) // pans
	r.click(t, "button[data-tool=flag]")
	r.clickAt("view", times[14]+0.03)
	r.click(t, "#reason")
	r.keys(reason + kb.Enter)
	r.click(t, "button[data-tool=exclude]")
	r.drag(times[18]+0.4, times[17]+0.4)
	r.want("saved", "5 edits, not saved")

	// With the keyboard.
	shift := chromedp.KeyModifiers(chromedp.ModifierShift)
	r.keys("n")
	r.want("status", "left out, missed beat")
	r.keys(strings.Repeat(kb.ArrowLeft, 15), shift)
	r.keys("a")
	r.keys("nr")
	r.keys("nk")
	r.keys(strings.Repeat(kb.ArrowRight, 3) + "f")
	r.keys(strings.Repeat(kb.ArrowRight, 3) + "x" + strings.Repeat(kb.ArrowRight, 2) + "x")
	r.keys(strings.Repeat(kb.ArrowRight, 3) + "r")
	r.want("saved", "11 edits")
	r.keys("zzy")
	r.want("saved", "10 edits, not saved")
	const after = "45 intervals and 0 gaps. Left out: 4 flagged by edit, 4 excluded by edit. 0 doubtful places."
	r.want("summary", after)
	if !r.warnsOnLeaving() {
		t.Error("the page does not warn of unsaved work")
	}
	r.save(dir)
	if r.warnsOnLeaving() {
		t.Error("the page warns of work that has been saved")
	}

	// The page's own command gives the true intervals, less those beside beats 14 and 34 and within 17 to 19 and 37 to 39.
	command := r.text("command")
	leftOut := []int{13, 14, 17, 18, 33, 34, 37, 38}
	listed := printedRows(t, dir, strings.Replace(command, "pipeline hrv", "pipeline beats", 1))[1:]
	if len(listed) != 45 {
		t.Fatalf("%d intervals are listed", len(listed))
	}
	var sum, squares, pairs float64
	for i, row := range listed {
		rr := 1000 * (times[i+1] - times[i])
		if !(math.Abs(numberIn(t, row, "rr_ms")-rr) < 1e-6) || (row["flag"] != "") != slices.Contains(leftOut, i) {
			t.Errorf("interval %d is %v, want %.0f ms", i, row, rr)
		}
		if slices.Contains(leftOut, i) {
			continue
		}
		sum += rr
		if i > 0 && !slices.Contains(leftOut, i-1) {
			step := rr - 1000*(times[i]-times[i-1])
			squares, pairs = squares+step*step, pairs+1
		}
	}
	for _, mode := range []string{"flag", "correct", "none"} {
		row := printedRows(t, dir, command+" --clean "+mode)[0]
		for column, want := range map[string]float64{"n_intervals": 45, "n_missing": 8, "mean_rr_ms": sum / 37, "rmssd_ms": math.Sqrt(squares / pairs)} {
			if got := numberIn(t, row, column); !(math.Abs(got-want) < 1e-6) {
				t.Errorf("--clean %s: %s is %v, want %v", mode, column, got, want)
			}
		}
	}

	// The page opens with the edits, as they were typed.
	printedRows(t, dir, r.text("redraw"))
	for _, width := range []int64{400, 1280} {
		r.open(t, filepath.Join(dir, "look", "beats.html"), width)
		for _, fault := range r.faults(t) {
			t.Error(fault)
		}
	}
	r.want("summary", after)
	reasons := evaluate[[]string](t, r.browser, `[...document.querySelectorAll("#edits input")].map(input => input.value)`)
	title := evaluate[string](t, r.browser, `document.querySelector("h1").textContent`)
	if len(reasons) != 10 || reasons[0] != "missed beat" || reasons[9] != reason || title != "Beats of "+name || r.warnsOnLeaving() {
		t.Errorf("the page opens as %q, with the reasons %q", title, reasons)
	}
}

// The script repeats the rules of the edits, so it is held to them on records that are full of faults.
func TestThePageLeavesOutWhatTheProgramDoes(t *testing.T) {
	shareddata.Slow(t)
	r, dir := reviewer{newBrowser(t), t}, t.TempDir()
	random := rand.New(rand.NewPCG(2, 3))
	for _, c := range [][2]string{
		{"signals/mitdb/105", "--detect"}, {"signals/nstdb/118e06", "--detect"}, {"signals/mitdb/222", ""},
		{"signals/mitdb/228", "--detect --clean none"}, {"signals/mitdb/228", "--start 300 --end 900"},
	} {
		input := shareddata.Path(t, "data/"+c[0]+".hea") + " " + c[1]
		beats := printedRows(t, dir, "pipeline beats "+input)
		edits := "action,t_s,end_s\n"
		for i := 2; i+2 < len(beats); i += 1 + random.IntN(5) {
			at, next := numberIn(t, beats[i], "t_s"), numberIn(t, beats[i+1], "t_s")
			switch action := []string{"keep", "keep", "keep", "keep", "remove", "flag", "add", "exclude"}[random.IntN(8)]; action {
			case "add":
				edits += fmt.Sprintf("add,%.3f\n", at+min(0.75, (next-at)/2))
			case "exclude":
				edits += fmt.Sprintf("exclude,%.3f,%.3f\n", at, next)
			default:
				edits += fmt.Sprintf("%s,%.3f\n", action, at)
			}
		}
		must(t, os.WriteFile(filepath.Join(dir, "edits.csv"), []byte(edits), 0o600))
		printedRows(t, dir, "pipeline beats "+input+" --edits edits.csv --out look")
		r.open(t, filepath.Join(dir, "look", "beats.html"), 1280)
		row := printedRows(t, dir, r.text("command"))[0]
		shown := evaluate[[3]float64](t, r.browser, `(measured => [measured.length, measured.reduce((sum, beat) => sum + beat.rr, 0) / measured.length,
			measured.filter(beat => beat.unjudged).length])(state.beats.staying.filter(beat => beat.rr && !beat.why))`)
		valid, mean := numberIn(t, row, "n_intervals")-numberIn(t, row, "n_missing"), numberIn(t, row, "mean_rr_ms")
		if shown[0] != valid || !(math.Abs(shown[1]-mean) < 1e-3) || shown[2] != 0 {
			t.Errorf("%s: the page has %v (intervals, their mean, unjudged), and hrv %v intervals of mean %v", c, shown, valid, mean)
		}
	}
}

func TestThePageOfHalfAnHourIsSmall(t *testing.T) {
	shareddata.Slow(t)
	r, dir := reviewer{newBrowser(t), t}, t.TempDir()
	succeed(t, dir, program(t), "beats", shareddata.Path(t, "data/signals/mitdb/105.hea"), "--detect", "--out", "look")
	file := filepath.Join(dir, "look", "beats.html")
	info, err := os.Stat(file)
	must(t, err)
	if info.Size() >= 5e6 {
		t.Errorf("the page takes %d bytes", info.Size())
	}
	r.open(t, file, 1280)
	if held := evaluate[int](t, r.browser, `recording.traces[0].pieces[0].values.filter(Number.isFinite).length`); held != 650000 {
		t.Errorf("the page holds %d of 650000 samples", held)
	}
	opening := r.processorTime(func() { must(t, chromedp.Do(r.ctx, chromedp.Reload())) })
	pan := func(span int) float64 {
		const steps = 20
		// Reading a pixel back makes the browser finish its drawing.
		script := fmt.Sprintf(`for (let i = 0; i < %d; i++) {
			look(400 + 40 * i, %d);
			draw();
			document.getElementById("view").getContext("2d").getImageData(0, 0, 1, 1);
		} true`, steps, span)
		return r.processorTime(func() { evaluate[bool](t, r.browser, script) }) / steps
	}
	shareddata.Publish(t, "review", fmt.Sprintf(`# The review page

How large and how quick is the page on which you [review an ECG's beats](../review.md)? We measured the page that
`+"`pipeline beats 105 --detect --out DIR`"+` writes for [MIT-BIH](../glossary.md#the-public-cohorts) record 105, which lasts 30 minutes at 360 Hz.

To *pan* is to move the view along the recording. Each time is the processor time of the page's own thread. It was measured in headless
Chromium, 1,280 pixels wide, on an amd64 server with no graphics card.

| Size of the page | Time to open | Time for one step of a pan, 10 s in view | The same, 10 min in view |
| --: | --: | --: | --: |
| %.1f MB | %.0f ms | %.0f ms | %.0f ms |
`, float64(info.Size())/1e6, opening, pan(10), pan(600)))
}

// processorTime is the time (ms) that the page's thread works during do, which other work on the machine hardly changes.
func (r reviewer) processorTime(do func()) float64 {
	_, err := chromedp.Call(r.ctx, performance.Enable, performance.EnableParams{})
	must(r.t, err)
	used := func() float64 {
		result, err := chromedp.Call(r.ctx, performance.GetMetrics, cdp.Empty{})
		must(r.t, err)
		at := slices.IndexFunc(result.Metrics, func(m *performance.Metric) bool { return m.Name == "ThreadTime" })
		return 1000 * result.Metrics[at].Value
	}
	before := used()
	do()
	return used() - before
}
