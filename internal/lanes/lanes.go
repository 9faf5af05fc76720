// Package lanes chooses the vector instructions that advance several runs of a model at once.
//
// A lane is one run's place in a vector register, and a path is one set of instructions. The widest
// path that the processor has is chosen at start-up, unless the environment names another.
// Every path gives the same bits, so the choice changes only the speed.
package lanes

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"strings"

	"golang.org/x/sys/cpu"
)

// Variable names the environment variable that forces a path.
const Variable = "HRV_LANES"

// Kind is one path.
type Kind int

// The paths, slowest first.
const (
	Portable Kind = iota
	AVX2
	AVX512
)

var paths = [...]struct {
	name  string
	width int
}{
	Portable: {"portable", 1},
	AVX2:     {"avx2", 4},
	AVX512:   {"avx512", 8},
}

// String gives the name that Variable takes.
func (k Kind) String() string { return paths[k].name }

// Width is the number of runs in one vector.
func (k Kind) Width() int { return paths[k].width }

// Available lists the paths that this processor runs, slowest first.
func Available() []Kind {
	kinds := []Kind{Portable}
	if runtime.GOARCH == "amd64" && cpu.X86.HasAVX2 {
		kinds = append(kinds, AVX2)
		if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL {
			kinds = append(kinds, AVX512)
		}
	}
	return kinds
}

var current, errCurrent = choose(os.Getenv(Variable), Available())

// Current returns the path in use. If Variable names none that this processor
// runs, it returns Portable and an error that says so.
func Current() (Kind, error) { return current, errCurrent }

// forced is the key under which a context holds its path.
type forced struct{}

// With returns a context whose runs take one of the Available paths, so that tests
// and benchmarks can compare paths in one process.
func With(ctx context.Context, kind Kind) context.Context {
	return context.WithValue(ctx, forced{}, kind)
}

// For returns the path that With gave ctx, or else the one in use.
func For(ctx context.Context) Kind {
	if kind, ok := ctx.Value(forced{}).(Kind); ok {
		return kind
	}
	return current
}

// Path names the path in use: avx512, avx2 or portable.
func Path() string { return current.String() }

func choose(wanted string, available []Kind) (Kind, error) {
	wanted = strings.TrimSpace(wanted)
	if wanted == "" {
		return available[len(available)-1], nil
	}
	names := make([]string, len(available))
	for i, k := range available {
		names[i] = k.String()
		if strings.EqualFold(wanted, names[i]) {
			return k, nil
		}
	}
	return Portable, fmt.Errorf("%s=%s is not a path that this processor runs; unset it or use one of: %s",
		Variable, wanted, strings.Join(names, ", "))
}
