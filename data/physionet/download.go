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

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

const (
	attempts     = 5        // for each file
	maxFileBytes = 64 << 20 // a day of beats is 0.2 MB
	maxRedirects = 10

	usualFirstWait = 250 * time.Millisecond
	longestWait    = time.Minute      // between two attempts, whatever the server asks for
	stallTime      = 30 * time.Second // an attempt ends if nothing comes for so long
)

var (
	errNotFound = errors.New("the server has no such file (404)")
	errChecksum = errors.New("its checksum does not match " + sumsName)
)

// finalError is one that another attempt would meet again.
type finalError struct{ error }

func (e finalError) Unwrap() error { return e.error }

func isFinal(err error) bool {
	_, final := errors.AsType[finalError](err)
	return final
}

// server downloads from one set's folder.
type server struct {
	base      *url.URL
	client    *http.Client
	firstWait time.Duration // before the second attempt; each further one doubles it
}

func newServer(base *url.URL, firstWait time.Duration) *server {
	s := &server{base: base, firstWait: firstWait}
	s.client = &http.Client{CheckRedirect: s.checkRedirect}
	return s
}

// checkRedirect follows a redirect only to the same host, and never from HTTPS to HTTP.
func (s *server) checkRedirect(next *http.Request, earlier []*http.Request) error {
	dropsTLS := s.base.Scheme == "https" && next.URL.Scheme != "https"
	switch {
	case next.URL.Host != s.base.Host || dropsTLS:
		return finalError{fmt.Errorf("the server redirects to %.100q; if you trust that address, give it as %s",
			next.URL.Redacted(), option.BaseURL)}
	case len(earlier) >= maxRedirects:
		return finalError{errors.New("the server redirects in a circle")}
	}
	return nil
}

func checksum(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

// get downloads a file, of which the start may be at hand, and checks its sum unless
// that is empty. With an error it returns the part that is worth resuming from.
func (s *server) get(ctx context.Context, name, sum string, start []byte) ([]byte, error) {
	content := start
	wait := s.firstWait
	for attempt := 1; ; attempt++ {
		if sum == "" {
			content = nil // nothing would show that two parts do not belong together
		}
		var askedWait time.Duration
		var err error
		content, askedWait, err = s.try(ctx, name, content)
		if err == nil && sum != "" && checksum(content) != sum {
			content = nil
			err = errChecksum
		}
		if err == nil || isFinal(err) {
			return content, err
		}
		if attempt == attempts {
			return content, fmt.Errorf("%w (tried %d times)", err, attempts)
		}
		select {
		case <-ctx.Done():
			return content, ctx.Err()
		case <-time.After(min(max(wait, askedWait), longestWait)):
			wait *= 2
		}
	}
}

// try makes one request for what follows start. It returns all that is then at hand,
// and how long the server asks us to wait before the next request.
func (s *server) try(ctx context.Context, name string, start []byte) ([]byte, time.Duration, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stalled := time.AfterFunc(stallTime, func() {
		cancel(errors.New("the server sent nothing for " + stallTime.String()))
	})
	defer stalled.Stop()

	response, err := s.request(ctx, name, len(start))
	if err != nil {
		return start, 0, err
	}
	defer response.Body.Close()
	status := response.StatusCode
	refusal := fmt.Errorf("the server answered %d %s", status, http.StatusText(status))
	resumes := strings.HasPrefix(response.Header.Get("Content-Range"), fmt.Sprintf("bytes %d-", len(start)))
	switch {
	case status == http.StatusOK:
		start = nil // the server sends the whole file
	case status == http.StatusPartialContent && resumes:
		// It sends what was asked for.
	case status == http.StatusPartialContent || status == http.StatusRequestedRangeNotSatisfiable:
		return nil, 0, refusal // the next attempt starts afresh
	case status == http.StatusNotFound:
		return nil, 0, finalError{errNotFound}
	case isTemporary(status):
		return start, retryAfter(response.Header), refusal
	default:
		return start, 0, finalError{refusal}
	}
	content, err := appendBody(start, response.Body, func() { stalled.Reset(stallTime) })
	return content, 0, err
}

// request asks for a file from a byte on.
func (s *server) request(ctx context.Context, name string, from int) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.base.JoinPath(name).String(), nil)
	if err != nil {
		return nil, finalError{err}
	}
	request.Header.Set("User-Agent", "hrv-pipeline")
	if from > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", from))
	}
	response, err := s.client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return nil, failure.Err // the caller's message has the address
	}
	return response, err
}

func isTemporary(status int) bool {
	return status >= http.StatusInternalServerError ||
		status == http.StatusTooManyRequests ||
		status == http.StatusRequestTimeout
}

// appendBody reads a response to its end, and calls progress after each piece.
func appendBody(content []byte, body io.Reader, progress func()) ([]byte, error) {
	piece := make([]byte, 32<<10)
	for {
		n, err := body.Read(piece)
		content = append(content, piece[:n]...)
		switch {
		case len(content) > maxFileBytes:
			return nil, finalError{fmt.Errorf("it is larger than the limit of %d MiB", maxFileBytes>>20)}
		case err == io.EOF:
			return content, nil
		case err != nil:
			return content, fmt.Errorf("the download broke off: %w", err)
		}
		progress()
	}
}

// retryAfter is the wait that a server asks for, in seconds or until a date. A date
// is counted from the server's own, since our clock may differ.
func retryAfter(header http.Header) time.Duration {
	asked := header.Get("Retry-After")
	until, err := http.ParseTime(asked)
	if err != nil {
		seconds, _ := strconv.ParseInt(asked, 10, 32) // anything else asks for no wait
		return time.Duration(seconds) * time.Second
	}
	if now, err := http.ParseTime(header.Get("Date")); err == nil {
		return until.Sub(now)
	}
	return time.Until(until)
}
