package data

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"os"
	"strings"
)

// source is a file's content, unpacked. load gives all of it, and peek only its start.
type source struct {
	path    string
	content string
	digest  hash.Hash // has taken in the bytes as stored; nil if the file was only peeked at
	partial bool      // content stops before the end of the file
}

func (s source) isLoaded() bool { return s.digest != nil }

func (s source) sha256() string { return hex.EncodeToString(s.digest.Sum(nil)) }

// whole loads the file, unless that has been done.
func (s source) whole(ctx context.Context, o Options) (source, error) {
	if s.isLoaded() {
		return s, nil
	}
	return load(ctx, s.path, o)
}

// startOf returns the first n bytes of text, or all if there are fewer.
func startOf(text string, n int) string { return text[:min(len(text), n)] }

const gzipMagic = "\x1f\x8b\x08"

// load reads a whole file, a pipe or standard input.
func load(ctx context.Context, path string, o Options) (source, error) {
	stored, err := readStored(ctx, path, o.Stdin)
	if err != nil {
		return source{}, err
	}
	return newSource(ctx, path, stored)
}

func readStored(ctx context.Context, path string, stdin io.Reader) (string, error) {
	if path != StdinPath {
		stored, err := readPath(ctx, path)
		return stored, withoutPath(err)
	}
	if stdin == nil {
		return "", errors.New("it cannot be read here; name a file")
	}
	return readStream(ctx, stdin)
}

func readPath(ctx context.Context, path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	info, err := file.Stat()
	switch {
	case err != nil:
		return "", err
	case info.IsDir():
		return "", errors.New("it is a folder, not a recording")
	case !info.Mode().IsRegular():
		return readStream(ctx, file)
	case info.Size() > MaxBytes:
		return "", whyTooLarge(path)
	}
	return readAll(ctx, file, info.Size(), MaxBytes)
}

// whyTooLarge prefers to say that a file is a waveform, as most files of that size are.
func whyTooLarge(path string) error {
	head, err := peek(path)
	if err == nil {
		_, err = detectFormat(head)
	}
	if errors.Is(err, ErrWaveform) {
		return err
	}
	return errTooLarge
}

// newSource hashes a file's bytes, and unpacks them if they are gzipped.
func newSource(ctx context.Context, path, stored string) (source, error) {
	const chunkSize = 32 << 10 // spares a copy of the whole content
	src := source{path: path, content: stored, digest: sha256.New()}
	for rest := stored; rest != ""; {
		chunk := startOf(rest, chunkSize)
		src.digest.Write([]byte(chunk))
		rest = rest[len(chunk):]
	}
	if !strings.HasPrefix(stored, gzipMagic) {
		return src, nil
	}
	var err error
	src.content, err = gunzip(ctx, stored)
	if err != nil && !errors.Is(err, errTooLarge) {
		err = fmt.Errorf("the gzip data are damaged or cut short: %w", err)
	}
	return src, err
}

// gunzip unpacks a small content at once. A large one it measures first and then
// unpacks again, so that refusing a content of over MaxBytes takes no memory.
func gunzip(ctx context.Context, stored string) (string, error) {
	const (
		small      = 8 << 20
		usualRatio = 8 // of the unpacked size to the stored
	)
	unpacked, err := gzip.NewReader(strings.NewReader(stored))
	if err != nil {
		return "", err
	}
	content, err := readAll(ctx, unpacked, min(usualRatio*int64(len(stored)), small), small)
	if !errors.Is(err, errTooLarge) {
		return content, err
	}
	// readAll has taken one byte more than its limit.
	rest, err := io.Copy(io.Discard, io.LimitReader(cancellable{ctx, unpacked}, MaxBytes-small))
	size := small + 1 + rest
	if size > MaxBytes {
		return "", errTooLarge
	}
	if err != nil {
		return "", err
	}
	if err := unpacked.Reset(strings.NewReader(stored)); err != nil {
		return "", err
	}
	return readAll(ctx, unpacked, size, MaxBytes)
}

// readAll reads at most limit bytes. What was not expected is held in pieces until
// its length is known, since growing one buffer would take four times the memory.
func readAll(ctx context.Context, r io.Reader, expected, limit int64) (string, error) {
	const smallestPiece, largestPiece = 512, 1 << 20
	r = io.LimitReader(cancellable{ctx, r}, limit+1)
	var pieces []string
	var total int64
	size := expected + 1 // one byte more shows the end
	for {
		var piece strings.Builder
		piece.Grow(int(size))
		n, err := io.CopyN(&piece, r, size)
		pieces = append(pieces, piece.String())
		total += n
		switch {
		case total > limit:
			return "", errTooLarge
		case errors.Is(err, io.EOF):
			return strings.Join(pieces, ""), nil
		case err != nil:
			return "", err
		}
		size = min(2*size+smallestPiece, largestPiece)
	}
}

// readStream returns when ctx ends, even while a pipe or terminal sends nothing.
func readStream(ctx context.Context, r io.Reader) (string, error) {
	type result struct {
		content string
		err     error
	}
	done := make(chan result, 1)
	go func() {
		content, err := readAll(ctx, r, 0, MaxBytes)
		done <- result{content, err}
	}()
	select {
	case got := <-done:
		return got.content, got.err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

// cancellable is a reader that fails once its context has ended.
type cancellable struct {
	ctx context.Context
	r   io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}

// peekSize is how much of a file Discover looks at.
const peekSize = 16 << 10

// peek returns the start of a regular file, unpacked.
func peek(path string) (source, error) {
	file, err := os.Open(path)
	if err != nil {
		return source{}, withoutPath(err)
	}
	defer file.Close()
	var buffer [peekSize]byte
	n, err := io.ReadFull(file, buffer[:])
	if bytes.HasPrefix(buffer[:n], []byte(gzipMagic)) {
		var unpacked io.Reader
		unpacked, err = gzip.NewReader(io.NewSectionReader(file, 0, MaxBytes))
		if err == nil {
			n, err = io.ReadFull(unpacked, buffer[:])
		}
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = nil // the file is shorter than the buffer
	}
	return source{path: path, content: string(buffer[:n]), partial: n == peekSize}, withoutPath(err)
}
