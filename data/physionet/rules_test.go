package physionet

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
)

func TestWhichAnswersAreTriedAgain(t *testing.T) {
	for status, want := range map[int]int{403: 1, 404: 1, 408: 5, 416: 5, 429: 5, 499: 1, 500: 5} {
		m := newMirror(t, "fantasia", twoRecords())
		requests := 0
		result, err := m.fetch(t, func(w http.ResponseWriter, _ *http.Request, name string) bool {
			if name != "f1o01.ecg" {
				return false
			}
			requests++
			w.WriteHeader(status)
			return true
		})
		must(t, err)
		if requests != want || result.Records != 1 || len(result.Failed) != 1 {
			t.Errorf("status %d was asked for %d times, want %d: %+v", status, requests, want, result)
		}
	}
}

func TestThreeOutagesInARowEndTheFetch(t *testing.T) {
	// Each letter is a record that is sound, meets an outage, is absent, has a wrong checksum, or cannot be read.
	for records, want := range map[string]string{
		"oosoos": "2 records, 4 failed, 0 refused, progress 6/6: <nil>",
		"sooos":  "1 records, 3 failed, 0 refused, progress 3/5: stopped after 3 failed downloads in a row",
		"aaawws": "1 records, 5 failed, 0 refused, progress 6/6: <nil>",
		"uw":     "0 records, 1 failed, 1 refused, progress 2/2: no record could be fetched and read",
	} {
		files := map[string]string{}
		for i, letter := range records {
			name := fmt.Sprintf("%c%d", letter, i)
			files["RECORDS"] += name + "\n"
			files[name+".atr"] = beats
			if letter != 'u' {
				files[name+".hea"] = name + " 0 250\n"
			}
		}
		m := newMirror(t, "nsr2db", files)
		progress := ""
		m.options.Progress = func(done, total int) { progress = fmt.Sprint(done, "/", total) }
		result, err := m.fetch(t, func(w http.ResponseWriter, _ *http.Request, name string) bool {
			status, meddles := map[byte]int{'o': 503, 'a': 404, 'w': 200}[name[0]]
			if meddles {
				w.WriteHeader(status)
			}
			return meddles
		})
		wantText(t, fmt.Sprintf("%d records, %d failed, %d refused, progress %s: %v",
			result.Records, len(result.Failed), len(result.Refused), progress, err), want)
	}
}

func TestWhichRedirectsAreFollowed(t *testing.T) {
	base, err := url.Parse("https://mirror.invalid/files")
	must(t, err)
	judge := func(address string, earlier int) error {
		next, err := url.Parse(address)
		must(t, err)
		return newServer(base, 0).checkRedirect(&http.Request{URL: next}, make([]*http.Request, earlier))
	}
	must(t, judge("https://mirror.invalid/other", 9))
	wantText(t, judge("https://mirror.invalid/other", 10), "in a circle")
	wantText(t, judge("http://mirror.invalid/files", 1), "if you trust")
}

func TestOptionsAreValidated(t *testing.T) {
	must(t, Options{Out: "a"}.Validate())
	wantText(t, Options{}.Validate(), "Out needs")
	for _, address := range []string{"ftp://mirror.invalid", "http://", "%"} {
		wantText(t, Options{Out: "a", BaseURL: address}.Validate(), "is not an http or https address")
	}
}

func TestThePlanOfADownload(t *testing.T) {
	sums := map[string]string{}
	for _, name := range strings.Fields("a.hea a.wabp a.qrs a.dat x/A.atr b.hea") {
		sums[name] = "sum"
	}
	records, refused := plan([]string{"a", "a", "x/A", "b"}, sums)
	wantText(t, records, "[{a [a.qrs a.wabp a.hea]}]")
	wantText(t, refused, "[x/A: its name repeats that of a b: SHA256SUMS.txt lists no file of beats for it]")

	longest := strings.Repeat("abcd/", 39) + "abcde"
	if !isSafe(longest) || isSafe(longest+"f") || isSafe("Cohort.csv") || isSafe("a/nul.txt") {
		t.Error("a name may have 200 bytes, and may be neither the table's nor a device's")
	}
	sum := strings.Repeat("A", 64)
	parsed, err := parseSums("\n" + sum + " *./a b\n")
	must(t, err)
	wantText(t, parsed, "map[a b:"+strings.ToLower(sum)+"]")
	_, err = parseSums("\n\nx\n")
	wantText(t, err, "line 3 of")
}

func TestSetsAndTheirGroups(t *testing.T) {
	set, err := Find("Meditation")
	must(t, err)
	wantText(t, set.Page(), "https://physionet.org/content/meditation/1.0.0/")
	var groups []string
	for _, record := range strings.Fields("C1.pre C1.med Y2pre Y2 M3 N4 I5 X") {
		groups = append(groups, set.groupOf(record))
	}
	wantText(t, groups, "[chi-before chi yoga-before yoga metronomic spontaneous athlete ]")
	_, err = Find("fantasy")
	wantText(t, err, `did you mean "fantasia"`)
}
