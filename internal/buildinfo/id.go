package buildinfo

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"sync"
)

// ID tells this program from every other, by a hash of its file. If that cannot be
// read, the ID is one that no other process has.
func ID() string { return id() }

var id = sync.OnceValue(func() string {
	// On Linux this is the running program even after a new one has taken its name.
	file, err := os.Open("/proc/self/exe")
	if err != nil {
		path, _ := os.Executable()
		file, err = os.Open(path)
	}
	if err != nil {
		return rand.Text()
	}
	defer file.Close()
	h := sha256.New()
	if _, err := io.Copy(h, file); err != nil {
		return rand.Text()
	}
	return hex.EncodeToString(h.Sum(nil)[:16])
})

// Source names the unchanged commit or release that the whole program was built
// from, on whichever platform. It is empty if there is none.
func Source() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return ""
	}
	version := info.Main.Version
	isUnchanged := strings.HasPrefix(version, "v") && !strings.HasSuffix(version, "+dirty")
	if !isUnchanged {
		return ""
	}
	return info.Main.Path + "@" + version
}
