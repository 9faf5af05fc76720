package data

import (
	"compress/gzip"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"os"
	"strings"
)

// source is a file's content, unpacked.
type source struct {
	path    string
	content string
	digest  hash.Hash // has taken in the bytes as stored
	partial bool      // content is only the start of the file
}

const gzipMagic = "\x1f\x8b\x08"

func load(ctx context.Context, path string, o Options) (source, error) {
	if path == StdinPath {
		if o.Stdin == nil {
			return source{}, errors.New("it cannot be read here; name a file")
		}
		stored, err := readStream(ctx, o.Stdin)
		if err != nil {
			return source{}, err
		}
		return newSource(ctx, path, stored)
	}
	file, err := os.Open(path)
	if err != nil {
		return source{}, withoutPath(err)
	}
	defer file.Close()
	info, err := file.Stat()
	var stored string
	switch {
	case err != nil:
	case info.IsDir():
		err = errors.New("it is a folder, not a recording")
	case !info.Mode().IsRegular():
		stored, err = readStream(ctx, file)
	case info.Size() > MaxBytes:
		err = tooLarge(path)
	default:
		stored, err = readAll(ctx, file, info.Size(), MaxBytes)
	}
	if err != nil {
		return source{}, withoutPath(err)
	}
	return newSource(ctx, path, stored)
}

// tooLarge prefers to say that a file is a waveform, as most files of that size are.
func tooLarge(path string) error {
	if head, err := peek(path); err == nil {
		if _, err := detect(head); errors.Is(err, ErrWaveform) {
			return err
		}
	}
	return errTooLarge
}

func newSource(ctx context.Context, path, stored string) (source, error) {
	src := source{path: path, content: stored, digest: sha256.New()}
	for chunk := stored; chunk != ""; chunk = chunk[min(len(chunk), 1<<15):] {
		src.digest.Write([]byte(chunk[:min(len(chunk), 1<<15)]))
	}
	var err error
	if strings.HasPrefix(stored, gzipMagic) {
		src.content, err = gunzip(ctx, stored)
	}
	return src, err
}

// gunzip measures a large content before it keeps any, so that refusing one takes no memory.
func gunzip(ctx context.Context, stored string) (string, error) {
	const small = 8 << 20
	unpacked, err := gzip.NewReader(strings.NewReader(stored))
	content := ""
	if err == nil {
		content, err = readAll(ctx, unpacked, min(8*int64(len(stored)), small), small)
	}
	if errors.Is(err, errTooLarge) {
		var size int64
		size, err = io.Copy(io.Discard, io.LimitReader(cancellable{ctx, unpacked}, MaxBytes-small))
		if size == MaxBytes-small {
			return "", errTooLarge
		}
		if err == nil {
			err = unpacked.Reset(strings.NewReader(stored))
		}
		if err == nil {
			content, err = readAll(ctx, unpacked, small+size+1, MaxBytes)
		}
	}
	if err != nil {
		return "", fmt.Errorf("the gzip data are damaged or cut short: %w", err)
	}
	return content, nil
}

// readAll reads at most limit bytes. What was not expected is held in pieces until
// its length is known, since growing one buffer would take four times the memory.
func readAll(ctx context.Context, r io.Reader, expected, limit int64) (string, error) {
	const piece = 1 << 20
	r = io.LimitReader(cancellable{ctx, r}, limit+1)
	var pieces []string
	total := int64(0)
	// One byte more than is expected shows the end.
	for size := expected + 1; ; size = min(2*size+512, piece) {
		var next strings.Builder
		next.Grow(int(size))
		n, err := io.CopyN(&next, r, size)
		pieces = append(pieces, next.String())
		total += n
		switch {
		case total > limit:
			return "", errTooLarge
		case errors.Is(err, io.EOF):
			return strings.Join(pieces, ""), nil
		case err != nil:
			return "", err
		}
	}
}

// readStream gives way to ctx even while a pipe or terminal sends nothing.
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
	if n >= len(gzipMagic) && string(buffer[:len(gzipMagic)]) == gzipMagic {
		var unpacked io.Reader
		unpacked, err = gzip.NewReader(io.NewSectionReader(file, 0, MaxBytes))
		if err == nil {
			n, err = io.ReadFull(unpacked, buffer[:])
		}
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = nil
	}
	return source{path: path, content: string(buffer[:n]), partial: n == peekSize}, withoutPath(err)
}

// withoutPath drops the system's repetition of a path that the message already has.
func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
