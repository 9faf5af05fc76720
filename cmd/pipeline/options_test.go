package main

import (
	"io"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/stages"
)

func TestEveryOptionThatAMessageNamesIsAFlag(t *testing.T) {
	isFlag := map[option.Name]bool{}
	for _, command := range newApp(nil, io.Discard, io.Discard).Commands {
		for _, flag := range command.Flags {
			isFlag[option.Name(nameOf(flag))] = true
		}
	}
	for name := range option.Fields {
		if !isFlag[name] {
			t.Errorf("no command has the flag %s", name)
		}
	}
}

// A setting's own checks name it, so a Go caller must be told its field.
func TestEverySettingHasItsField(t *testing.T) {
	settings := stages.DefaultSettings()
	for _, s := range settings.Declared() {
		if option.Fields[option.Name(s.Name)] == "" {
			t.Errorf("option.Fields lacks %q", s.Name)
		}
	}
}
