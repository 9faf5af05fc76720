package physionet

import (
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hrvpipeline/hrv-pipeline/data"
)

// beats is an annotation file of 500 normal beats, 200 samples apart.
var beats = strings.Repeat("\xc8\x04", 500) + "\x00\x00"

func twoRecords() map[string]string {
	return map[string]string{
		"RECORDS": "f1o01\nf1y01\n", "f1o01.hea": "f1o01 0 250\n", "f1o01.ecg": beats, "f1o01.dat": "signal",
		"f1y01.hea": "f1y01 0 250\n", "f1y01.ecg": beats, "subset/o1.hea": "o1 0 250\n", "subset/o1.qrs": beats,
	}
}

// mirror is a loopback server with one set.
type mirror struct {
	set     Set
	options Options

	mu       sync.Mutex
	requests []string
	// meddle may answer a request itself.
	meddle func(w http.ResponseWriter, r *http.Request, name string) (answered bool)
}

func newMirror(t *testing.T, name string, files map[string]string) *mirror {
	set, err := Find(name)
	must(t, err)
	m := &mirror{set: set}
	sums := ""
	for _, name := range slices.Sorted(maps.Keys(files)) {
		sums += checksum([]byte(files[name])) + " " + name + "\n"
	}
	files[sumsName] = sums
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		m.mu.Lock()
		defer m.mu.Unlock()
		name := strings.TrimPrefix(r.URL.Path, "/files/"+set.Name+"/1.0.0/")
		m.requests = append(m.requests, strings.TrimSpace(name+" "+r.Header.Get("Range")))
		if m.meddle != nil && m.meddle(w, r, name) {
			return
		}
		if content, ok := files[name]; ok {
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader(content))
		} else {
			http.NotFound(w, r)
		}
	}))
	t.Cleanup(server.Close)
	m.options = Options{BaseURL: server.URL + "/files", Out: filepath.Join(t.TempDir(), "parent", "out"), firstWait: time.Microsecond}
	return m
}

func (m *mirror) fetch(t *testing.T, meddle func(http.ResponseWriter, *http.Request, string) bool) (Result, error) {
	m.mu.Lock()
	m.requests, m.meddle = nil, meddle
	m.mu.Unlock()
	return Fetch(t.Context(), m.set, m.options)
}

func (m *mirror) asked(request string) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Contains(m.requests, request)
}

func (m *mirror) path(name string) string { return filepath.Join(m.options.Out, name) }

// want checks every file in and around the output folder, hidden ones apart.
func (m *mirror) want(t *testing.T, names string) {
	t.Helper()
	var got []string
	must(t, fs.WalkDir(os.DirFS(m.path("../..")), ".", func(path string, item fs.DirEntry, err error) error {
		if err == nil && item.Type().IsRegular() && item.Name() != markName {
			got = append(got, strings.TrimPrefix(path, "parent/out/"))
		}
		return err
	}))
	if strings.Join(got, " ") != names {
		t.Errorf("files %q, want %s", got, names)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantText(t *testing.T, got any, part string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(got), part) {
		t.Errorf("%v does not say %q", got, part)
	}
}

func TestFetchGivesAReadableCohort(t *testing.T) {
	m := newMirror(t, "fantasia", twoRecords())
	m.options.BaseURL = strings.TrimSuffix(m.options.BaseURL, "/files")
	result, err := m.fetch(t, nil)
	must(t, err)
	m.want(t, "cohort.csv f1o01.ecg f1o01.hea f1y01.ecg f1y01.hea")
	cohort, err := data.Discover(t.Context(), []string{result.Table}, data.Options{})
	must(t, err)
	if e := cohort.Entries; len(e) != 2 || e[0].Group != "elderly" || e[1].Group != "young" || result.Downloaded != 4 {
		t.Errorf("%+v, %+v", e, result)
	}
}

func TestFetchAgainGetsOnlyWhatIsDamagedAndKeepsAnEditedTable(t *testing.T) {
	m := newMirror(t, "fantasia", twoRecords())
	_, err := m.fetch(t, nil)
	must(t, err)
	must(t, os.WriteFile(m.path("f1y01.ecg"), []byte("damaged"), 0o666))
	must(t, os.WriteFile(m.path(tableName), []byte("mine"), 0o666))
	result, err := m.fetch(t, nil)
	must(t, err)
	table, _ := os.ReadFile(m.path(tableName))
	if result.Downloaded != 1 || result.Reused != 3 || m.asked("f1o01.ecg") || !result.TableKept ||
		string(table) != "mine" {
		t.Errorf("%+v, table %q", result, table)
	}
}

// breakOff sends 300 bytes of a file of beats and drops the connection.
func breakOff(w http.ResponseWriter) {
	w.Header().Set("Content-Length", fmt.Sprint(len(beats)))
	_, _ = w.Write([]byte(beats[:300]))
}

func TestFetchRetriesAndResumes(t *testing.T) {
	m := newMirror(t, "fantasia", twoRecords())
	tries := map[string]int{}
	result, err := m.fetch(t, func(w http.ResponseWriter, _ *http.Request, name string) bool {
		tries[name]++
		switch {
		case name == "f1o01.ecg" && tries[name] == 1, name == "f1y01.ecg" && tries[name] == 1:
			breakOff(w)
		case name == "f1y01.ecg" || tries[name] == 1:
			w.WriteHeader(http.StatusServiceUnavailable)
		default:
			return false
		}
		return true
	})
	must(t, err)
	wantText(t, result.Failed, "f1y01.ecg: the server answered 503")
	if !m.asked("f1o01.ecg bytes=300-") || result.Records != 1 {
		t.Errorf("%+v after %q", result, m.requests)
	}
	result, err = m.fetch(t, nil)
	if err != nil || !m.asked("f1y01.ecg bytes=300-") || result.Records != 2 || result.TableKept {
		t.Errorf("%+v, %v after %q", result, err, m.requests)
	}
	m.want(t, "cohort.csv f1o01.ecg f1o01.hea f1y01.ecg f1y01.hea")
}

func TestAWrongChecksumLeavesNoFile(t *testing.T) {
	m := newMirror(t, "fantasia", twoRecords())
	result, err := m.fetch(t, func(w http.ResponseWriter, _ *http.Request, name string) bool {
		if name == "f1o01.ecg" {
			_, _ = w.Write([]byte(beats[2:]))
		}
		return name == "f1o01.ecg"
	})
	must(t, err)
	wantText(t, result.Failed, "f1o01.ecg: its checksum")
	m.want(t, "cohort.csv f1y01.ecg f1y01.hea")
}

func TestListedNamesCannotLeaveTheFolder(t *testing.T) {
	files := twoRecords()
	elsewhere := t.TempDir()
	bad := []string{"../up", "a/../../up", filepath.ToSlash(elsewhere) + "/x", `..\up`, "C:x", "nul", ".hidden", tableName, "a,b", "=x"}
	for _, name := range bad {
		files["RECORDS"] += name + "\n"
		files[name+".ecg"], files[name] = beats, beats
	}
	m := newMirror(t, "fantasia", files)
	result, err := m.fetch(t, nil)
	must(t, err)
	m.want(t, "cohort.csv f1o01.ecg f1o01.hea f1y01.ecg f1y01.hea")
	if len(result.Refused) != len(bad) {
		t.Errorf("refused %q", result.Refused)
	}

	files = map[string]string{"RECORDS": "link/r\n", "link/r.ecg": beats}
	linked := newMirror(t, "fantasia", files)
	linked.options.Out = m.options.Out
	if os.Symlink(elsewhere, m.path("link")) == nil {
		_, err = linked.fetch(t, nil)
		wantText(t, err, "cannot write link/r.ecg")
	}
	if items, _ := os.ReadDir(elsewhere); len(items) > 0 {
		t.Errorf("wrote %v outside", items)
	}
}

func TestRedirectsToAnotherServerAreNotFollowed(t *testing.T) {
	m, other := newMirror(t, "fantasia", twoRecords()), newMirror(t, "fantasia", twoRecords())
	_, err := m.fetch(t, func(w http.ResponseWriter, r *http.Request, name string) bool {
		http.Redirect(w, r, other.options.BaseURL+"/fantasia/1.0.0/"+name, http.StatusFound)
		return true
	})
	wantText(t, err, "BaseURL")
	if other.asked(sumsName) {
		t.Error("followed the redirect")
	}
}

func TestAForeignFolderIsLeftAlone(t *testing.T) {
	m := newMirror(t, "fantasia", twoRecords())
	must(t, os.MkdirAll(m.options.Out, 0o777))
	must(t, os.WriteFile(m.path("f1o01.ecg"), []byte("mine"), 0o666))
	_, err := m.fetch(t, nil)
	wantText(t, err, "did not write")
	m.want(t, "f1o01.ecg")
}

func TestOtherLayouts(t *testing.T) {
	const rates = "0.0 72.1\n0.81 74.0\n1.63 73.2\n2.41 76.9\n"
	for _, c := range []struct {
		set   string
		files map[string]string
		table string
	}{
		{"prcp", map[string]string{"RECORDS": "7\n", "7.hea": "7 0 250\n", "7.wabp": beats, "7.wqrs": beats, "7.anI": "\x00\x00"}, "7,7.wqrs,\n"},
		{"meditation", map[string]string{"data/metron/M1": rates, "data/chi/C1.pre": rates, "index.html": ""},
			"C1.pre,data/chi/C1.pre,chi-before\nM1,data/metron/M1,metronomic\n"},
		{"meditation", map[string]string{"RECORDS": "data/metron/M1\n", "data/metron/M1": rates},
			"M1,data/metron/M1,metronomic\n"},
		{"meditation",
			map[string]string{"data/RECORDS": "C1med\n", "data/C1med.hea": "C1med 0 250\n", "data/C1med.qrs": beats}, "C1med,data/C1med.qrs,chi\n"},
		{"nsr2db", map[string]string{"RECORDS": "part/\n", "part/n.hea": "n 0 128\n", "part/n.ecg": beats},
			"n,part/n.ecg,\n"},
	} {
		result, err := newMirror(t, c.set, c.files).fetch(t, nil)
		must(t, err)
		if table, _ := os.ReadFile(result.Table); string(table) != "subject,file,group\n"+c.table {
			t.Errorf("%s: table %q, refused %q", c.set, table, result.Refused)
		}
	}
}

func FuzzListings(f *testing.F) {
	sum := strings.Repeat("a", 64)
	f.Add("r\nsub/\n../x\n", sum+" r.ecg\n"+sum+" *./sub/q.hea\n"+sum+" sub/q.qrs\r\n"+sum+" ../x.ecg\n"+sum+" data/m/M1\n")
	set, _ := Find("meditation")
	f.Fuzz(func(t *testing.T, list, sumsText string) {
		sums, _ := parseSums(sumsText)
		records, _ := plan(append(set.recordsInList(list, "", sums), set.recordsUnder("", sums)...), sums)
		for _, r := range records {
			for _, name := range r.files {
				if !filepath.IsLocal(name) || !fs.ValidPath(name) || strings.ContainsAny(name, `\:,"`+"\n") ||
					len(sums[name]) != 64 || name == tableName {
					t.Fatalf("would write %q", name)
				}
			}
		}
	})
}

func TestRetryAfterIsSecondsOrADate(t *testing.T) {
	for value, want := range map[string]time.Duration{
		"7": 7 * time.Second, "Sun, 06 Nov 1994 08:49:57 GMT": 20 * time.Second, "Sunday, 06-Nov-94 08:49:40 GMT": 3 * time.Second, "soon": 0,
	} {
		busy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Date", "Sun, 06 Nov 1994 08:49:37 GMT")
			w.Header().Set("Retry-After", value)
			w.WriteHeader(http.StatusServiceUnavailable)
		}))
		base, err := url.Parse(busy.URL)
		must(t, err)
		if _, asked, err := newServer(base, 0).try(t.Context(), "RECORDS", nil); err == nil || asked != want {
			t.Errorf("Retry-After: %s asks for %v, want %v (%v)", value, asked, want, err)
		}
		busy.Close()
	}
}
