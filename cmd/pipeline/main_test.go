package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"pipeline": main})
}

// TestScripts runs testdata/script. Beside the usual commands, "exits N ARG..."
// runs pipeline and demands that exit code.
func TestScripts(t *testing.T) {
	testscript.Run(t, scriptParams("testdata/script", ""))
}

// TestScriptsOnRecordings runs testdata/recordings, with the public data in $DATA.
func TestScriptsOnRecordings(t *testing.T) {
	testscript.Run(t, scriptParams("testdata/recordings", shareddata.Path(t, "data")))
}

func scriptParams(dir, data string) testscript.Params {
	return testscript.Params{
		Dir:  dir,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "same-tables": sameTables, "recorded": recorded, "replace": replace},
		Setup: func(env *testscript.Env) error {
			env.Setenv("DATA", data)
			env.Setenv("GOMAXPROCS", os.Getenv("GOMAXPROCS"))
			// For make mutate, which plants faults behind this switch and learns which script reaches each.
			env.Setenv("HRV_FAULT", os.Getenv("HRV_FAULT"))
			env.Setenv("HRV_SCRIPT", strings.TrimPrefix(filepath.Base(env.WorkDir), "script-"))
			return nil
		},
	}
}
