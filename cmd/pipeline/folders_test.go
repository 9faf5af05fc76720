package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
)

// sameTables is the script command "same-tables DIR DIR", which compares every file of two folders' tables.
func sameTables(ts *testscript.TestScript, _ bool, args []string) {
	first, _ := filepath.Glob(ts.MkAbs(args[0] + "/tables/*"))
	second, _ := filepath.Glob(ts.MkAbs(args[1] + "/tables/*"))
	if len(first) == 0 || len(first) != len(second) {
		ts.Fatalf("the folders have %d and %d tables", len(first), len(second))
	}
	for i := range first {
		if ts.ReadFile(first[i]) != ts.ReadFile(second[i]) {
			ts.Fatalf("%s and %s differ", first[i], second[i])
		}
	}
}

// recorded is the script command "recorded DIR FILE...", which demands a whole record with the hash of each file.
func recorded(ts *testscript.TestScript, _ bool, args []string) {
	path := ts.MkAbs(filepath.Join(args[0], provenance.RecordName))
	record, err := provenance.Read(path)
	ts.Check(err)
	if record.Build.ID == "" || len(record.Settings) == 0 || record.Versions["measures"] == 0 {
		ts.Fatalf("the record lacks the build, the settings or the versions: %+v", record)
	}
	for _, file := range args[1:] {
		sum := fmt.Sprintf("%x", sha256.Sum256([]byte(ts.ReadFile(file))))
		if !strings.Contains(ts.ReadFile(path), sum) {
			ts.Fatalf("the record lacks the hash of %s", file)
		}
	}
}

// replace is the script command "replace FILE OLD NEW".
func replace(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	if !strings.Contains(text, args[1]) {
		ts.Fatalf("%s has no %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(text, args[1], args[2])), 0o666))
}
