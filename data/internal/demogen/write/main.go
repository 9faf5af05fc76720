// Command write puts the demo cohorts' files in the folder that it is given.
package main

import (
	"log"
	"os"
	"path/filepath"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/demogen"
	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: write FOLDER")
	}
	write(filepath.Join(os.Args[1], "demo"), demogen.Files())
	write(filepath.Join(os.Args[1], "demo-conditions"), demogen.ConditionFiles())
}

func write(folder string, files map[string][]byte) {
	for name, content := range files {
		if err := atomicfile.Write(filepath.Join(folder, name), content); err != nil {
			log.Fatal(err)
		}
	}
}
