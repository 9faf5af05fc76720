package buildinfo

import (
	"fmt"
	"runtime"

	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
)

// Build is what an output folder records of the program that wrote it.
type Build struct {
	Version  string `json:"version"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
	Lanes    string `json:"vector_path"`
	ID       string `json:"id,omitempty"`
	Source   string `json:"source,omitempty"`
}

// This describes the running program.
func This() Build {
	return Build{Version(), runtime.Version(), Platform(), lanes.Path(), ID(), Source()}
}

func (b Build) String() string {
	if b.ID == "" {
		return b.Version
	}
	return fmt.Sprintf("%s, id %.12s", b.Version, b.ID)
}

// Same reports whether two builds are one program, or one release on two platforms.
func (b Build) Same(other Build) bool {
	oneRelease := b.Platform != other.Platform && b.Source != "" && b.Source == other.Source
	return b.String() == other.String() || oneRelease
}
