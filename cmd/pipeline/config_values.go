package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
)

// This file converts between a flag's values and a study file's, in both directions.

// kindOf is the kind of value that a flag takes.
func kindOf(flag cli.Flag) setting.Kind {
	switch flag := flag.(type) {
	case *cli.StringSliceFlag:
		return setting.IsList
	case *cli.BoolFlag:
		return setting.IsSwitch
	case *cli.IntFlag:
		return setting.IsWhole
	case *cli.Float64Flag:
		return setting.IsNumber
	case settingFlag:
		return flag.setting.Kind
	}
	return setting.IsText
}

// flagValues spells a TOML value as the flag takes it, or else says what it should have been.
func flagValues(flag cli.Flag, value any) (values []string, wanted string) {
	_, isWhole := value.(int64)
	_, isFraction := value.(float64)
	_, isBool := value.(bool)
	kind := kindOf(flag)
	switch {
	case kind == setting.IsText || kind == setting.IsList || mayBeText(flag, value):
		return textValues(flag, value)
	case kind == setting.IsSwitch && !isBool:
		return nil, "true or false"
	case kind == setting.IsWhole && !isWhole:
		return nil, "a whole number, without quotes"
	case kind == setting.IsNumber && !isWhole && !isFraction:
		return nil, "a number, without quotes"
	}
	return []string{fmt.Sprint(value)}, ""
}

// mayBeText reports whether value is text that a numeric setting allows:
// a word such as "all", or a seed too large for TOML's whole numbers.
func mayBeText(flag cli.Flag, value any) bool {
	declared, isDeclared := flag.(settingFlag)
	text, isText := value.(string)
	if !isDeclared || !isText {
		return false
	}
	_, err := parseWhole(text)
	isTooLarge := declared.setting.Kind == setting.IsWhole && errors.Is(err, strconv.ErrRange)
	return declared.setting.Word != "" || isTooLarge
}

// textValues is flagValues for text, or a list of it.
func textValues(flag cli.Flag, value any) (values []string, wanted string) {
	for _, item := range itemsOf(value) {
		switch item.(type) {
		case string, int64:
			values = append(values, fmt.Sprint(item))
		default:
			return nil, "text in quotes, or a list of it"
		}
	}
	if _, valueIsList := value.([]any); valueIsList && !isList(flag) {
		return nil, "one value, not a list"
	}
	return values, ""
}

// itemsOf takes a single value for a list of one.
func itemsOf(value any) []any {
	if items, ok := value.([]any); ok {
		return items
	}
	return []any{value}
}

// tomlLine spells a flag's values as flagValues takes them.
func tomlLine(flag cli.Flag, values []string) string {
	name := nameOf(flag)
	switch kindOf(flag) {
	case setting.IsList:
		return provenance.Line(name, values)
	case setting.IsSwitch:
		return provenance.Line(name, values[0] == "true")
	case setting.IsWhole:
		if n, err := parseWhole(values[0]); err == nil {
			return provenance.Line(name, n)
		}
	case setting.IsNumber:
		if x, err := strconv.ParseFloat(values[0], 64); err == nil {
			return provenance.Line(name, x)
		}
	}
	return provenance.Line(name, values[0])
}

// parseWhole reads a whole number as a setting does, if TOML can hold it.
func parseWhole(text string) (int64, error) {
	if strings.HasPrefix(text, "0x") {
		return strconv.ParseInt(text, 0, 64)
	}
	return strconv.ParseInt(text, 10, 64)
}
