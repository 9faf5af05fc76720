package folder

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"sync"
	"syscall"
	"time"
)

// A lease stands in for a lock where there are none, as on Lustre without flock. It
// is a file that its holder keeps changing. Others watch it, so no two clocks need agree.
const leasePrefix = "lease."

// A holder renews its lease this often, and loses it after so long a silence.
var renewEvery, lapseAfter = time.Second, 30 * time.Second

type lease struct {
	Index, Count int
	Host         string
	PID          int
	Renewals     int
}

func (l lease) excludes(other lease) bool {
	return l.Count != other.Count || l.Index == other.Index
}

// orphan reports whether the holder is a process of this machine that has ended.
func (l lease) orphan(host string) bool {
	if l.Host != host {
		return false
	}
	process, err := os.FindProcess(l.PID)
	return err != nil || errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone)
}

// lease shows its own claim before it looks for others, so that of two rivals at
// least one sees the other.
func (f Folder) lease(ctx context.Context, index, count int) (end func(), err error) {
	host, _ := os.Hostname()
	mine := lease{Index: index, Count: count, Host: host, PID: os.Getpid()}
	name := lockDir + "/" + leasePrefix + rand.Text()
	if err := f.WriteJSON(name, mine); err != nil {
		return nil, err
	}
	held, stop := context.WithCancel(context.WithoutCancel(ctx))
	var renewing sync.WaitGroup
	renewing.Go(func() {
		for next := mine; pause(held, renewEvery) == nil; {
			next.Renewals++
			_ = f.WriteJSON(name, next) // a disk that fails stops the run itself
		}
	})
	end = func() {
		stop()
		renewing.Wait()
		_ = f.Remove(name)
	}
	if err := f.outlast(ctx, mine, name); err != nil {
		end()
		return nil, err
	}
	return end, nil
}

// outlast returns once every lease that excludes mine has ended or lapsed.
func (f Folder) outlast(ctx context.Context, mine lease, myName string) error {
	entries, err := os.ReadDir(f.Path(lockDir))
	if err != nil {
		return err
	}
	rivals := map[string]lease{}
	for _, e := range entries {
		if name := lockDir + "/" + e.Name(); strings.HasPrefix(e.Name(), leasePrefix) && name != myName {
			rivals[name] = lease{}
		}
	}
	for start := time.Now(); ; {
		for name, before := range rivals {
			text, err := os.ReadFile(f.Path(name))
			var now lease
			whole := err == nil && json.Unmarshal(text, &now) == nil
			switch {
			case errors.Is(err, fs.ErrNotExist), whole && !now.excludes(mine):
				delete(rivals, name)
			case whole && before != lease{} && now != before:
				return fmt.Errorf("%s is %w (process %d on %s)", f, ErrBusy, now.PID, now.Host)
			case whole && now.orphan(mine.Host), time.Since(start) > lapseAfter:
				delete(rivals, name)
				_ = f.Remove(name)
			case whole:
				rivals[name] = now
			}
		}
		if len(rivals) == 0 {
			return nil
		}
		if err := pause(ctx, renewEvery/4); err != nil {
			return err
		}
	}
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
