package folder

import (
	"context"
	"crypto/rand"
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
// They are variables so that tests need not wait.
var renewEvery, lapseAfter = time.Second, 30 * time.Second

// lease is the content of a lease's file.
type lease struct {
	Index, Count int // of the shard; both are zero for the whole folder
	Host         string
	PID          int
	Renewals     int
}

// excludes reports whether two holders would write some of the same units.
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
		next := mine
		for pause(held, renewEvery) == nil {
			next.Renewals++
			_ = f.WriteJSON(name, next) // a disk that fails stops the run itself
		}
	})
	end = func() {
		stop()
		renewing.Wait()
		_ = f.Remove(name)
	}
	if err := f.awaitRivals(ctx, mine, name); err != nil {
		end()
		return nil, err
	}
	return end, nil
}

// awaitRivals returns once every lease that excludes mine has ended or lapsed. It
// fails if one of them is renewed, since its holder is then alive.
func (f Folder) awaitRivals(ctx context.Context, mine lease, myName string) error {
	entries, err := os.ReadDir(f.Path(lockDir))
	if err != nil {
		return err
	}
	lastSeen := map[string]lease{} // by file name; zero until it has been read
	for _, e := range entries {
		name := lockDir + "/" + e.Name()
		if strings.HasPrefix(e.Name(), leasePrefix) && name != myName {
			lastSeen[name] = lease{}
		}
	}

	start := time.Now()
	for {
		for name, before := range lastSeen {
			var now lease
			err := f.ReadJSON(name, &now)
			readable := err == nil
			ended := errors.Is(err, fs.ErrNotExist)
			harmless := readable && !now.excludes(mine)
			renewed := readable && before != lease{} && now != before
			orphaned := readable && now.orphan(mine.Host)
			lapsed := time.Since(start) > lapseAfter
			switch {
			case ended || harmless:
				delete(lastSeen, name)
			case renewed:
				return fmt.Errorf("%s is %w (process %d on %s)", f, busyError(), now.PID, now.Host)
			case orphaned || lapsed:
				delete(lastSeen, name)
				_ = f.Remove(name)
			case readable:
				lastSeen[name] = now
			}
		}
		if len(lastSeen) == 0 {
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
