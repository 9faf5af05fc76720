package measure_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

type share struct{ hits, of int }

func (s *share) add(hit bool) {
	s.of++
	if hit {
		s.hits++
	}
}

func (s share) percent() float64 { return 100 * float64(s.hits) / float64(s.of) }

func (s share) String() string {
	if s.of == 0 {
		return "-"
	}
	return fmt.Sprintf("%d of %d (%.3g%%)", s.hits, s.of, s.percent())
}

// score compares flags with labels that the detector never saw.
type score struct {
	beats     share // abnormal beats with a flagged interval on either side
	intervals share // flagged intervals, of those beside an abnormal beat
	false     share // flagged intervals, of those between two normal beats
}

func (s *score) add(r data.Recording) {
	flagged, _ := hrv.Clean(hrv.Series{End: r.Series.End, RR: r.Series.RR}, hrv.CleanOptions{})
	found := func(i int) bool { return i >= 0 && i < flagged.Len() && !flagged.IsValid(i) }
	for i, label := range r.Labels {
		if label != 'N' {
			s.beats.add(found(i-1) || found(i))
		}
		if i == flagged.Len() {
			break
		}
		if label == 'N' && r.Labels[i+1] == 'N' {
			s.false.add(found(i))
		} else {
			s.intervals.add(found(i))
		}
	}
}

func read(tb testing.TB, name string) data.Recording {
	tb.Helper()
	r, err := data.ReadFile(tb.Context(), shareddata.Path(tb, "data/"+name), data.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func TestArtefacts(t *testing.T) {
	records := fantasia(t)
	shareddata.Publish(t, "cleaning", "# Cleaning\n\n"+againstLabels(t)+"\n"+
		"The second table uses ten healthy people of Fantasia. Its first two rows show how much cleaning changes their recordings. For the\n"+
		"other rows, we planted one false or mistimed beat, or removed one beat, in every 100 intervals, and counted how many were flagged.\n\n"+
		"| Check on Fantasia, whose beats are all labelled N | Result |\n| --- | --- |\n"+
		atRest(t, records)+planted(t, records))
}

func againstLabels(t *testing.T) string {
	page := "How well does [cleaning](../artefacts.md) find abnormal beats from their timing alone, and how often does it flag normal ones? To *flag*\n" +
		"an interval is to leave it out of the measures. The first table compares the flags with the beat labels of two\n" +
		"[public cohorts](../glossary.md#the-public-cohorts), MIT-BIH and nsr2db. The cleaning does not see those labels, in which N marks a normal beat.\n\n" +
		"- **Records** that are \"held out\" had no part in choosing the rules.\n" +
		"- **Abnormal beats found** counts the beats with any other label that have a flagged interval on at least one side.\n" +
		"- **Their intervals flagged** counts the flagged intervals among all those that lie beside an abnormal beat.\n" +
		"- **False alarms** counts the flagged intervals among all those that lie between two N beats.\n\n" +
		"| Records | Abnormal beats found | Their intervals flagged | False alarms |\n| --- | --- | --- | --- |\n"
	row := func(title string, names ...string) (all score) {
		for _, name := range names {
			all.add(read(t, name))
		}
		page += fmt.Sprintf("| %s | %v | %v | %v |\n", title, all.beats, all.intervals, all.false)
		return all
	}
	seen := row("In view while the rules were chosen: MIT-BIH 100, nsr001, nsr004, nsr009",
		"mitdb/100.atr", "nsr2db-wfdb/nsr001.ecg", "nsr2db-wfdb/nsr004.ecg", "nsr2db-wfdb/nsr009.ecg")
	if !(seen.beats.percent() >= 95 && seen.false.percent() < 0.5) {
		t.Errorf("found %v, with false alarms %v", seen.beats, seen.false)
	}
	mitdb := func(numbers ...string) []string {
		for i, number := range numbers {
			numbers[i] = "signals/mitdb/" + number + ".atr"
		}
		return numbers
	}
	row("Held out, sinus with ectopic beats: MIT-BIH 105, 108, 113, 228", mitdb("105", "108", "113", "228")...)
	row("Held out, fibrillation and flutter: 203, 222", mitdb("203", "222")...)
	row("Held out, bundle branch block, with no N beat: 207", mitdb("207")...)
	return page + "\nThe labels are those of the MIT-BIH database's cardiologists (Moody and Mark 2001) and of nsr2db (Stein and Goldsmith), from PhysioNet.\n"
}

func fantasia(t *testing.T) map[string]data.Recording {
	records := map[string]data.Recording{}
	for i := range 10 {
		name := fmt.Sprintf("%c%d", "oy"[i/5], i%5+1)
		records[name] = read(t, "fantasia/"+name+".qrs")
	}
	return records
}

func atRest(t *testing.T, records map[string]data.Recording) string {
	var all score
	var alone, whole share // young people's windows, cleaned alone or with the rest
	rmssd := func(s hrv.Series) float64 {
		return hrv.Measure(s, hrv.Options{Only: []string{hrv.RMSSD}}).Values[hrv.RMSSD]
	}
	for name, r := range records {
		all.add(r)
		if name[0] != 'y' {
			continue
		}
		cleaned, _ := hrv.Clean(r.Series, hrv.CleanOptions{})
		parts := windows(cleaned)
		for k, w := range windows(r.Series) {
			part, _ := hrv.Clean(w, hrv.CleanOptions{})
			alone.add(!expect.Within(rmssd(part)/rmssd(w), 1, 0.1))
			whole.add(!expect.Within(rmssd(parts[k])/rmssd(w), 1, 0.1))
		}
	}
	if !(all.false.percent() < 0.5) || alone.hits > 2 || whole.hits > 2 {
		t.Errorf("flagged %v; RMSSD moved in %v windows cleaned alone, and %v cleaned whole", all.false, alone, whole)
	}
	rebound := records["y1"].Series.Window(4700, 4715)
	if corrected, _ := hrv.Clean(records["y1"].Series, hrv.CleanOptions{Mode: hrv.CleanCorrect}); !slices.Equal(corrected.Window(4700, 4715).RR, rebound.RR) {
		t.Errorf("correction changed the vagal rebound %v", rebound.RR)
	}
	return fmt.Sprintf("| Intervals flagged | %v |\n| Five-minute windows of the young whose RMSSD moves by over 10%% | %v |\n", all.false, alone)
}

func planted(t *testing.T, records map[string]data.Recording) (rows string) {
	for _, c := range []struct {
		kind  string
		with  func(a, b, u float64) []float64
		least float64
	}{
		{"missed", func(a, b, _ float64) []float64 { return []float64{a + b} }, 99},
		{"extra", func(a, b, u float64) []float64 { return []float64{a * (0.3 + 0.4*u), a * (0.7 - 0.4*u), b} }, 99},
		{"early by 20-40%, with no pause after", func(a, b, u float64) []float64 { return []float64{a * (0.8 - 0.2*u), b} }, 90},
		{"early by 20-40%, with a full pause", func(a, b, u float64) []float64 { return []float64{a * (0.8 - 0.2*u), b + a*(0.2+0.2*u)} }, 95},
	} {
		var found share
		for name, r := range records {
			random := rng.New(rng.Derive(1, name))
			var rr []float64
			var places []int
			for i := 0; i+100 <= r.Series.Len(); i += 100 {
				x := r.Series.RR[i : i+100]
				places = append(places, len(rr)+50)
				rr = append(append(append(rr, x[:50]...), c.with(x[50], x[51], random.Float64())...), x[52:]...)
			}
			flagged, _ := hrv.Clean(hrv.FromIntervals(rr), hrv.CleanOptions{MaxRR: math.MaxInt16, MinRR: 1})
			for _, i := range places {
				found.add(!flagged.IsValid(i))
			}
		}
		rows += fmt.Sprintf("| Planted beats found: %s | %v |\n", c.kind, found)
		if !(found.percent() >= c.least) {
			t.Errorf("%s: %v", c.kind, found)
		}
	}
	return rows
}
