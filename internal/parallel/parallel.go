// Package parallel spreads numbered pieces of work over a few goroutines.
package parallel

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"runtime/debug"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Each calls do for 0..n-1 on so many workers, at least one, and stops at the first
// error. A panic in do goes on in the caller, who can recover it.
func Each(ctx context.Context, workers, n int, do func(ctx context.Context, i int) error) error {
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(max(workers, 1))
	var crash atomic.Pointer[panicked]
	for i := 0; i < n && inner.Err() == nil; i++ {
		group.Go(func() (err error) {
			defer func() {
				if cause := recover(); cause != nil {
					crash.CompareAndSwap(nil, &panicked{fmt.Sprint(cause), debug.Stack()})
					err = context.Canceled
				}
			}()
			return do(inner, i)
		})
	}
	err := cmp.Or(group.Wait(), ctx.Err())
	if p := crash.Load(); p != nil {
		panic(p)
	}
	return err
}

// panicked prints as its cause, and with its stack if it ends the program.
type panicked struct {
	cause string
	stack []byte
}

func (p *panicked) Error() string { return p.cause + "\n" + string(p.stack) }

func (p *panicked) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, p.cause) }
