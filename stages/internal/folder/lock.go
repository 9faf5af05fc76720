package folder

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// The locks are the system's own, so they end with their process, however it dies.
const (
	lockDir   = ".locks"
	gateLock  = lockDir + "/gate"   // held briefly, while a run takes its place
	wholeLock = lockDir + "/folder" // exclusive for a whole run, shared between shards
)

// ErrBusy says that a live process is writing the same units.
var ErrBusy = errors.New("in use by another run; wait for it, or give --out another folder")

// Lock is the right to write some or all of a folder.
type Lock struct {
	held     []*flock.Flock
	endLease func()
}

// Release gives the right up.
func (l *Lock) Release() {
	for _, h := range l.held {
		_ = h.Close()
	}
	if l.endLease != nil {
		l.endLease()
	}
}

// Lock takes shard index of count, or the whole folder if count is zero. It then
// calls enter. Where the file system has no locks, it takes a lease instead.
func (f Folder) Lock(ctx context.Context, index, count int, enter func() error) (*Lock, error) {
	if err := f.CheckWritable(); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(f.Path(lockDir), 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the run folder: %w", err)
	}
	gate := f.lockFile(gateLock)
	defer gate.Close()
	lock := &Lock{}
	_, err := gate.TryLockContext(ctx, 20*time.Millisecond)
	switch {
	case err == nil:
		err = f.take(lock, index, count)
	case errors.Is(err, errors.ErrUnsupported), errors.Is(err, syscall.ENOLCK):
		lock.endLease, err = f.lease(ctx, index, count)
	default:
		err = f.lockError(err)
	}
	if err == nil {
		err = enter()
	}
	if err != nil {
		lock.Release()
		return nil, err
	}
	return lock, nil
}

func (f Folder) take(lock *Lock, index, count int) error {
	if count == 0 {
		return f.try(lock, wholeLock, (*flock.Flock).TryLock)
	}
	if err := f.try(lock, wholeLock, (*flock.Flock).TryRLock); err != nil {
		return err
	}
	// Shards of another division cover some of the same subjects.
	entries, err := os.ReadDir(f.Path(lockDir))
	if err != nil {
		return err
	}
	division := fmt.Sprintf("-of-%d", count)
	for _, e := range entries {
		if strings.Contains(e.Name(), "-of-") && !strings.HasSuffix(e.Name(), division) {
			probe := &Lock{}
			if err := f.try(probe, lockDir+"/"+e.Name(), (*flock.Flock).TryLock); err != nil {
				return err
			}
			probe.Release()
		}
	}
	return f.try(lock, fmt.Sprintf("%s/%d%s", lockDir, index, division), (*flock.Flock).TryLock)
}

func (f Folder) try(lock *Lock, name string, take func(*flock.Flock) (bool, error)) error {
	file := f.lockFile(name)
	got, err := take(file)
	if err != nil {
		return f.lockError(err)
	}
	if !got {
		return fmt.Errorf("%s is %w", f, ErrBusy)
	}
	lock.held = append(lock.held, file)
	return nil
}

// lockFile opens for writing, because NFS grants an exclusive lock on nothing less.
func (f Folder) lockFile(name string) *flock.Flock {
	return flock.New(f.Path(name), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
}

func (f Folder) lockError(err error) error {
	return fmt.Errorf("cannot lock %s: %w; it must be writable", f, err)
}
