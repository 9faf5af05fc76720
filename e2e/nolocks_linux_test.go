package e2e

import (
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

const withoutFlock = "without-flock"

// Given withoutFlock and a command, the test program becomes that command, and its
// flock answers ENOSYS, as on Lustre without the mount option.
func init() {
	if len(os.Args) < 3 || os.Args[1] != withoutFlock {
		return
	}
	runtime.LockOSThread()
	filter := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}, // the call's number
		{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: unix.SYS_FLOCK, Jf: 1},
		{Code: unix.BPF_RET, K: unix.SECCOMP_RET_ERRNO | uint32(unix.ENOSYS)},
		{Code: unix.BPF_RET, K: unix.SECCOMP_RET_ALLOW},
	}
	program := &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		panic(err)
	}
	if _, _, errno := unix.Syscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(program))); errno != 0 {
		panic(errno)
	}
	panic(unix.Exec(os.Args[2], os.Args[2:], os.Environ()))
}

func TestAFolderWithoutLocksTakesShardsAndRefusesRivals(t *testing.T) {
	program, err := built()
	must(t, err)
	self, err := os.Executable()
	must(t, err)
	out := t.TempDir()
	shard := func(part string, flags ...string) []string {
		return slices.Concat([]string{self, withoutFlock, program, "run", "--demo", "--out", out, "--shard", part}, flags)
	}
	endless, messages := startUntil(t, "fitting", shard("1/2", "--models", "3", "--fit", "genetic", "--starts", "1000", "--workers", "1"))
	if leases, _ := filepath.Glob(filepath.Join(out, ".locks", "lease.*")); len(leases) != 1 {
		t.Errorf("the shard holds the leases %v", leases)
	}
	said, _ := execute("", shard("1/2", light...)...)
	mustSay(t, said, "in use by another run")
	succeed(t, "", shard("2/2", light...)...)

	must(t, endless.Process.Kill())
	_, _ = io.ReadAll(messages)
	_ = endless.Wait()
	succeed(t, "", shard("1/2", light...)...)
	succeed(t, "", self, withoutFlock, program, "merge", out)
}
