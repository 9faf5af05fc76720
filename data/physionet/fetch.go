// Package physionet downloads the beat files of public PhysioNet databases as a cohort.
//
// [Fetch] first gets the server's checksums and its list of records (listing.go). It
// then downloads each record's files, with retries, and resumes any that broke off
// (download.go). A file gets its name only when its checksum is right (folder.go).
// Last it writes a cohort table of the records that package data can read.
// The databases are listed in sets.go.
package physionet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"path"
	"path/filepath"
	"strings"
	"time"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// DefaultBaseURL is the folder under which PhysioNet serves its databases.
const DefaultBaseURL = "https://physionet.org/files"

// Options say where to fetch from and to.
type Options struct {
	// BaseURL has the set's files under NAME/1.0.0/. Empty means DefaultBaseURL.
	BaseURL string
	// Out is a folder that is absent, is empty, or holds an earlier download of the set.
	Out string
	// Progress, if not nil, is told of each record done.
	Progress func(done, total int)

	firstWait time.Duration // tests shorten it
}

// Validate reports an unusable BaseURL or Out.
func (o Options) Validate() error {
	if o.Out == "" {
		return fmt.Errorf("%s needs a folder's name", option.Out)
	}
	_, err := o.base()
	return err
}

func (o Options) base() (*url.URL, error) {
	base, err := url.Parse(cmp.Or(o.BaseURL, DefaultBaseURL))
	isWebAddress := err == nil && base.Host != "" && (base.Scheme == "http" || base.Scheme == "https")
	if !isWebAddress {
		return nil, fmt.Errorf("%s is not an http or https address", option.BaseURL.Withf("%q", o.BaseURL))
	}
	return base, nil
}

// Result is what Fetch did.
type Result struct {
	Table      string // the cohort table's path
	TableKept  bool   // the user had changed it, so it was not written again
	Records    int    // verified and readable
	Downloaded int    // files
	Reused     int    // files already there, with the right checksum
	// Refused has a line for each record that the server lists but that cannot be used.
	Refused []string
	// Failed has a line for each download that failed; fetching again retries them.
	Failed []string
}

// mostOutages is how many records in a row may get no answer before the server is taken to be gone.
const mostOutages = 3

// Fetch downloads a set's beat files and headers, checks each against the
// server's checksums, and writes a cohort table of the records that can be read.
// It writes only inside o.Out, and continues an earlier download.
func Fetch(ctx context.Context, set Set, o Options) (Result, error) {
	if err := o.Validate(); err != nil {
		return Result{}, err
	}
	m, err := checkFolder(o.Out, set)
	if err != nil {
		return Result{}, err
	}
	f := fetcher{set: set, options: o}
	if err := f.findSet(ctx); err != nil {
		return Result{}, err
	}
	names, err := f.recordNames(ctx)
	if err != nil {
		return Result{}, err
	}
	records, refused := plan(names, f.sums)
	f.Refused = refused
	if len(records) == 0 {
		return f.Result, fmt.Errorf("%s lists no usable record", f.server.base.Redacted())
	}
	f.folder, err = openFolder(o.Out, m)
	if err != nil {
		return f.Result, err
	}
	defer f.folder.root.Close()
	readable, err := f.fetchAll(ctx, records)
	if err == nil {
		err = f.writeTable(readable)
	}
	return f.Result, err
}

type fetcher struct {
	Result
	set     Set
	options Options
	server  *server
	sums    map[string]string // the SHA-256 of each file on the server
	folder  *folder
}

// findSet finds the set's folder on the server, by the checksums in it.
func (f *fetcher) findSet(ctx context.Context) error {
	base, _ := f.options.base() // it has been validated
	usual := base.JoinPath(f.set.Name, version)
	// A mirror's address is as often given as its root, or as the set's own folder.
	folders := []*url.URL{usual, base.JoinPath("files", f.set.Name, version), base}
	var text []byte
	var err error
	for _, folder := range folders {
		f.server = newServer(folder, cmp.Or(f.options.firstWait, usualFirstWait))
		text, err = f.server.get(ctx, sumsName, "", nil)
		if !errors.Is(err, errNotFound) {
			break
		}
	}
	if err == nil {
		f.sums, err = parseSums(string(text))
	}
	if err != nil {
		return fmt.Errorf("cannot get the checksums of %s: %w", usual.Redacted(), err)
	}
	return nil
}

// recordNames returns the records in the server's list or, if it has none, those that the checksums show.
func (f *fetcher) recordNames(ctx context.Context) ([]string, error) {
	name := listName(f.sums)
	text, err := f.server.get(ctx, name, f.sums[name], nil)
	if errors.Is(err, errNotFound) {
		return f.set.recordsUnder("", f.sums), nil
	}
	if err != nil {
		return nil, fmt.Errorf("cannot get %s: %w", f.server.base.JoinPath(name).Redacted(), err)
	}
	dir := strings.TrimSuffix(name, recordsName)
	return f.set.recordsInList(string(text), dir, f.sums), nil
}

// fetchAll returns the records that were downloaded and can be read.
func (f *fetcher) fetchAll(ctx context.Context, records []record) (readable []record, err error) {
	outages := 0 // since the last readable record
	for i, r := range records {
		serverErr, diskErr := f.fetchRecord(ctx, r)
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case diskErr != nil:
			return nil, diskErr
		case serverErr != nil:
			f.Failed = append(f.Failed, serverErr.Error())
			if !isFinal(serverErr) && !errors.Is(serverErr, errChecksum) {
				outages++
			}
		case f.isReadable(ctx, r):
			readable = append(readable, r)
			f.Records++
			outages = 0
		}
		if outages == mostOutages {
			return nil, fmt.Errorf("stopped after %d failed downloads in a row; the same command continues from here",
				outages)
		}
		if f.options.Progress != nil {
			f.options.Progress(i+1, len(records))
		}
	}
	return readable, ctx.Err()
}

// isReadable tries a record that has been downloaded, and lists it as refused if that fails.
func (f *fetcher) isReadable(ctx context.Context, r record) bool {
	_, err := data.ReadFile(ctx, filepath.Join(f.options.Out, r.beatsFile()), data.Options{})
	if err != nil {
		f.Refused = append(f.Refused, err.Error())
	}
	return err == nil
}

// fetchRecord tells an error of the server, which spares the other records, from one of the disk.
func (f *fetcher) fetchRecord(ctx context.Context, r record) (serverErr, diskErr error) {
	for _, name := range r.files {
		if old := f.folder.read(name); old != nil && checksum(old) == f.sums[name] {
			f.Reused++
			continue
		}
		content, err := f.server.get(ctx, name, f.sums[name], f.folder.read(partialName(name)))
		if err != nil {
			return fmt.Errorf("%s: %w", name, err), f.folder.keepForResuming(name, content)
		}
		if err := f.folder.write(name, content); err != nil {
			return nil, err
		}
		f.Downloaded++
	}
	return nil, nil
}

func (f *fetcher) writeTable(records []record) error {
	if len(records) == 0 {
		return errors.New("no record could be fetched and read")
	}
	table := "subject,file,group\n"
	for _, r := range records {
		subject := path.Base(r.name)
		// The names have passed isSafe, so they need no quoting.
		table += fmt.Sprintf("%s,%s,%s\n", subject, r.beatsFile(), f.set.groupOf(subject))
	}
	written, err := f.folder.writeTable([]byte(table))
	f.Table = filepath.Join(f.options.Out, tableName)
	f.TableKept = !written
	return err
}
