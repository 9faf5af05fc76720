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
)

// DefaultBaseURL is the folder under which PhysioNet serves its databases.
const DefaultBaseURL = "https://physionet.org/files"

// Options say where to fetch from and to.
type Options struct {
	// BaseURL has the set's files under NAME/1.0.0/. Empty means DefaultBaseURL.
	BaseURL string
	// Out is absent, empty, or holds an earlier download of the set.
	Out string
	// Progress, if not nil, is told of each record done.
	Progress func(done, total int)

	firstWait time.Duration // tests shorten it
}

// Validate reports an unusable BaseURL or Out.
func (o Options) Validate() error {
	_, err := o.base()
	if o.Out == "" {
		return errors.New("--out needs a folder's name")
	}
	return err
}

func (o Options) base() (*url.URL, error) {
	base, err := url.Parse(cmp.Or(o.BaseURL, DefaultBaseURL))
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" {
		return nil, fmt.Errorf("--base-url %q is not an http or https address", o.BaseURL)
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

// mostFailures in a row mean that the server is gone.
const mostFailures = 3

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
	names, err := f.list(ctx)
	if err != nil {
		return Result{}, err
	}
	records, refused := plan(names, f.sums)
	f.Refused = refused
	if len(records) == 0 {
		return f.Result, fmt.Errorf("%s lists no usable record", f.server.base.Redacted())
	}
	if f.folder, err = openFolder(o.Out, m); err != nil {
		return f.Result, err
	}
	defer f.folder.root.Close()
	err = f.fetchAll(ctx, records)
	return f.Result, err
}

type fetcher struct {
	Result
	set     Set
	options Options
	server  *server
	sums    map[string]string
	folder  *folder
}

// list finds the set on the server, and returns the names of its records.
func (f *fetcher) list(ctx context.Context) ([]string, error) {
	base, _ := f.options.base() // validated
	// A mirror's address is as often given as its root, or as the set's own folder.
	folders := []*url.URL{base.JoinPath(f.set.Name, version), base.JoinPath("files", f.set.Name, version), base}
	var text []byte
	var err error
	for _, folder := range folders {
		f.server = newServer(folder)
		f.server.firstWait = cmp.Or(f.options.firstWait, f.server.firstWait)
		text, err = f.server.get(ctx, sumsName, "", nil)
		if !errors.Is(err, errNotFound) {
			break
		}
	}
	if err == nil {
		f.sums, err = parseSums(string(text))
	}
	if err != nil {
		return nil, fmt.Errorf("cannot get the checksums of %s: %w", folders[0].Redacted(), err)
	}
	name := listName(f.sums)
	text, err = f.server.get(ctx, name, f.sums[name], nil)
	if errors.Is(err, errNotFound) {
		return f.set.unlisted("", f.sums), nil
	} else if err != nil {
		return nil, fmt.Errorf("cannot get %s: %w", f.server.base.JoinPath(name).Redacted(), err)
	}
	return f.set.listed(string(text), strings.TrimSuffix(name, recordsName), f.sums), nil
}

func (f *fetcher) fetchAll(ctx context.Context, records []record) error {
	// Safe names need no quoting.
	table := "subject,file,group\n"
	failures := 0
	for i, r := range records {
		failure, err := f.fetchRecord(ctx, r)
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		if failure != nil {
			f.Failed = append(f.Failed, failure.Error())
			if _, final := errors.AsType[finalError](failure); !final && !errors.Is(failure, errChecksum) {
				failures++
			}
		} else if _, err := data.ReadFile(ctx, filepath.Join(f.options.Out, r.files[0]), data.Options{}); err != nil {
			f.Refused = append(f.Refused, err.Error())
		} else {
			subject := path.Base(r.name)
			table += fmt.Sprintf("%s,%s,%s\n", subject, r.files[0], f.set.groupOf(subject))
			f.Records, failures = f.Records+1, 0
		}
		if failures == mostFailures {
			return fmt.Errorf("stopped after %d failed downloads in a row; the same command continues from here", failures)
		}
		if f.options.Progress != nil {
			f.options.Progress(i+1, len(records))
		}
	}
	if f.Records == 0 || ctx.Err() != nil {
		return cmp.Or(ctx.Err(), errors.New("no record could be fetched and read"))
	}
	written, err := f.folder.writeTable([]byte(table))
	f.Table = filepath.Join(f.options.Out, tableName)
	f.TableKept = !written
	return err
}

// fetchRecord tells a failure of the server, which spares the other records, from one of the disk.
func (f *fetcher) fetchRecord(ctx context.Context, r record) (failure, err error) {
	for _, name := range r.files {
		if old := f.folder.read(name); old != nil && checksum(old) == f.sums[name] {
			f.Reused++
			continue
		}
		content, failure := f.server.get(ctx, name, f.sums[name], f.folder.read(partial(name)))
		if failure != nil {
			if len(content) > 0 {
				err = f.folder.keep(name, content)
			} else {
				_ = f.folder.root.Remove(partial(name)) // there may be none
			}
			return fmt.Errorf("%s: %w", name, failure), err
		}
		if err := f.folder.write(name, content); err != nil {
			return nil, err
		}
		f.Downloaded++
	}
	return nil, nil
}
