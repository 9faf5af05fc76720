package physionet

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
)

const (
	attempts     = 5
	maxFileBytes = 64 << 20 // a day of beats is 0.2 MB
	stallTime    = 30 * time.Second
	longestWait  = time.Minute
)

var (
	errNotFound = errors.New("the server has no such file (404)")
	errChecksum = errors.New("its checksum does not match " + sumsName)
)

// finalError is one that another attempt would meet again.
type finalError struct{ error }

func (e finalError) Unwrap() error { return e.error }

// server downloads from one set's folder.
type server struct {
	base      *url.URL
	client    *http.Client
	firstWait time.Duration // before the second attempt; each further one doubles it
}

func newServer(base *url.URL) *server {
	return &server{base: base, firstWait: 250 * time.Millisecond, client: &http.Client{
		CheckRedirect: func(next *http.Request, earlier []*http.Request) error {
			switch {
			case next.URL.Host != base.Host || base.Scheme == "https" && next.URL.Scheme != "https":
				return finalError{fmt.Errorf("the server redirects to %.100q; if you trust that address, give it as --base-url", next.URL.Redacted())}
			case len(earlier) >= 10:
				return finalError{errors.New("the server redirects in a circle")}
			}
			return nil
		},
	}}
}

func checksum(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

// get downloads a file whose start may be known, and checks its sum unless that
// is empty. On an error it returns the part that is worth resuming from.
func (s *server) get(ctx context.Context, name, sum string, have []byte) ([]byte, error) {
	wait := s.firstWait
	for attempt := 1; ; attempt++ {
		if sum == "" {
			have = nil // nothing would show that two parts do not belong together
		}
		content, asked, err := s.try(ctx, name, have)
		have = content
		if err == nil && sum != "" && checksum(content) != sum {
			have, err = nil, errChecksum
		}
		if _, final := errors.AsType[finalError](err); err == nil || final {
			return have, err
		}
		if attempt == attempts {
			return have, fmt.Errorf("%w (tried %d times)", err, attempts)
		}
		select {
		case <-ctx.Done():
			return have, ctx.Err()
		case <-time.After(min(max(wait, asked), longestWait)):
			wait *= 2
		}
	}
}

// retryAfter is the wait that a server asks for, in seconds or until a date.
// A date counts from the server's own, since our clock may differ.
func retryAfter(header http.Header) time.Duration {
	until, err := http.ParseTime(header.Get("Retry-After"))
	if err != nil {
		seconds, _ := strconv.ParseInt(header.Get("Retry-After"), 10, 32)
		return time.Duration(seconds) * time.Second
	}
	if now, err := http.ParseTime(header.Get("Date")); err == nil {
		return until.Sub(now)
	}
	return time.Until(until)
}

// try makes one request for what follows have. asked is how long the server wants us to wait.
func (s *server) try(ctx context.Context, name string, have []byte) (content []byte, asked time.Duration, err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stalled := time.AfterFunc(stallTime, func() { cancel(errors.New("the server sent nothing for " + stallTime.String())) })
	defer stalled.Stop()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.base.JoinPath(name).String(), nil)
	if err != nil {
		return have, 0, finalError{err}
	}
	request.Header.Set("User-Agent", "hrv-pipeline")
	if len(have) > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", len(have)))
	}
	response, err := s.client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return have, 0, failure.Err
	} else if err != nil {
		return have, 0, err
	}
	defer response.Body.Close()
	refusal := fmt.Errorf("the server answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	switch status := response.StatusCode; {
	case status == http.StatusOK:
		have = nil
	case status == http.StatusPartialContent && strings.HasPrefix(response.Header.Get("Content-Range"), fmt.Sprintf("bytes %d-", len(have))):
	case status == http.StatusPartialContent || status == http.StatusRequestedRangeNotSatisfiable:
		return nil, 0, refusal
	case status == http.StatusNotFound:
		return nil, 0, finalError{errNotFound}
	case status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout:
		return have, retryAfter(response.Header), refusal
	default:
		return have, 0, finalError{refusal}
	}
	for chunk := make([]byte, 32<<10); ; stalled.Reset(stallTime) {
		n, err := response.Body.Read(chunk)
		have = append(have, chunk[:n]...)
		switch {
		case len(have) > maxFileBytes:
			return nil, 0, finalError{fmt.Errorf("it is larger than the limit of %d MiB", maxFileBytes>>20)}
		case err == io.EOF:
			return have, 0, nil
		case err != nil:
			return have, 0, fmt.Errorf("the download broke off: %w", err)
		}
	}
}
