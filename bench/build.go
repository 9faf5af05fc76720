package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
)

// release is the commit that the studies are compared with.
const release = "f223ac6"

// output runs a tool in a folder, and returns what it printed.
func output(ctx context.Context, dir, name string, args ...string) (string, error) {
	command := exec.CommandContext(ctx, name, args...)
	command.Dir = dir
	command.Env = append(os.Environ(), "CGO_ENABLED=0")
	said, err := command.CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("%s %q: %w\n%s", name, args, err, said)
	}
	return string(said), nil
}

// build compiles the program in a source folder, as `make build` does.
func (b *bench) build(ctx context.Context, name, source string) (string, error) {
	log.Printf("building %s", name)
	path := filepath.Join(b.scratch, "pipeline-"+name)
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	if _, err := output(ctx, source, "go", "build", "-trimpath", "-buildvcs=false", "-o", path, "./cmd/pipeline"); err != nil {
		return "", err
	}
	b.programs[name] = path
	return path, nil
}

// current returns the path of the working tree's program.
func (b *bench) current(ctx context.Context) (string, error) {
	const name = "current"
	if path, ok := b.programs[name]; ok {
		return path, nil
	}
	return b.build(ctx, name, ".")
}

// released returns the path of the release's program, or "" if git does not have its source.
func (b *bench) released(ctx context.Context) (string, error) {
	if path, ok := b.programs[release]; ok {
		return path, nil
	}
	archive := filepath.Join(b.scratch, release+".tar")
	if _, err := output(ctx, ".", "git", "archive", "--prefix", release+"/", "--output", archive, release); err != nil {
		log.Printf("going on without release %s, which needs the repository's history: %v", release, err)
		b.programs[release] = ""
		return "", ctx.Err()
	}
	if _, err := output(ctx, b.scratch, "tar", "-xf", archive); err != nil {
		return "", err
	}
	return b.build(ctx, release, filepath.Join(b.scratch, release))
}
