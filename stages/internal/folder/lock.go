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

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// The locks are the system's own, so they end with their process, however it dies.
const (
	lockDir   = ".locks"
	gateLock  = lockDir + "/gate"   // held briefly, while a run takes its place
	wholeLock = lockDir + "/folder" // exclusive for a whole run, shared between shards
)

// ErrBusy says that a live process is writing the same units.
var ErrBusy = errors.New("in use by another run")

// busyError is ErrBusy with its remedy.
func busyError() error {
	return fmt.Errorf("%w; wait for it, or give %s another folder", ErrBusy, option.Out)
}

// LockWhole is Lock for the whole folder.
func (f Folder) LockWhole(ctx context.Context, enter func() error) (*Lock, error) {
	return f.Lock(ctx, 0, 0, enter)
}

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

// Lock takes shard index of count, or the whole folder if count is zero. It then calls
// enter, while no other run can start. Where the file system has no locks, it takes a lease instead.
func (f Folder) Lock(ctx context.Context, index, count int, enter func() error) (*Lock, error) {
	if err := f.CheckWritable(); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(f.Path(lockDir), 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the run folder: %w", err)
	}
	const retryEvery = 20 * time.Millisecond
	gate := f.lockFile(gateLock)
	defer gate.Close()
	_, err := gate.TryLockContext(ctx, retryEvery)
	hasNoLocks := errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK)

	lock := &Lock{}
	switch {
	case hasNoLocks:
		lock.endLease, err = f.lease(ctx, index, count)
	case err != nil:
		err = f.lockError(err)
	case count == 0:
		err = f.try(lock, wholeLock, (*flock.Flock).TryLock)
	default:
		err = f.takeShard(lock, index, count)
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

// takeShard shares the folder's lock, and takes the shard's own. It fails while a shard
// of another division is running, since that covers some of the same subjects.
func (f Folder) takeShard(lock *Lock, index, count int) error {
	if err := f.try(lock, wholeLock, (*flock.Flock).TryRLock); err != nil {
		return err
	}
	entries, err := os.ReadDir(f.Path(lockDir))
	if err != nil {
		return err
	}
	division := fmt.Sprintf("-of-%d", count)
	for _, e := range entries {
		ofOtherDivision := strings.Contains(e.Name(), "-of-") && !strings.HasSuffix(e.Name(), division)
		if !ofOtherDivision {
			continue
		}
		probe := &Lock{}
		if err := f.try(probe, lockDir+"/"+e.Name(), (*flock.Flock).TryLock); err != nil {
			return err
		}
		probe.Release()
	}
	return f.try(lock, fmt.Sprintf("%s/%d%s", lockDir, index, division), (*flock.Flock).TryLock)
}

// try adds the named file's lock to those held, or fails at once.
func (f Folder) try(lock *Lock, name string, take func(*flock.Flock) (bool, error)) error {
	file := f.lockFile(name)
	got, err := take(file)
	if err != nil {
		return f.lockError(err)
	}
	if !got {
		return fmt.Errorf("%s is %w", f, busyError())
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
