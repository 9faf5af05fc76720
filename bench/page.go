package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
)

const (
	pagePath   = "docs/results/performance.md"
	pageHead   = "# Time and memory\n\n[Performance](../performance.md) explains these figures. Memory is the peak resident size of the process.\n"
	pageFooter = "\n`make results` writes this page.\n"
)

// publish rewrites one section of the page.
func publish(heading, text string) error {
	page, err := os.ReadFile(pagePath)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return atomicfile.Write(pagePath, []byte(withSection(string(page), heading, text)))
}

// withSection returns the page with new text under a heading. A section that no part writes is dropped.
func withSection(page, heading, text string) string {
	sections := map[string]string{}
	for _, section := range strings.Split(strings.TrimSuffix(page, pageFooter), "\n## ")[1:] {
		title, body, _ := strings.Cut(section, "\n")
		sections[title] = body
	}
	sections[heading] = text

	page = pageHead
	for _, p := range parts {
		if body, ok := sections[p.heading]; ok {
			page += fmt.Sprintf("\n## %s\n\n%s\n", p.heading, strings.TrimSpace(body))
		}
	}
	return page + pageFooter
}

// tableHead starts a table whose first columns hold text, and the others numbers.
func tableHead(texts int, titles ...string) string {
	return row(titles...) + strings.Repeat("| --- ", texts) + strings.Repeat("| --: ", len(titles)-texts) + "|\n"
}

func row(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

// figure keeps three digits, or all those before the point.
func figure(x float64) string {
	switch {
	case x >= 100:
		return fmt.Sprintf("%.0f", x)
	case x >= 10:
		return fmt.Sprintf("%.1f", x)
	}
	return fmt.Sprintf("%.2f", x)
}

// machine says what the figures were measured on.
func machine(ctx context.Context) string {
	return fmt.Sprintf("%s of %s (fastest path in use: %s), with %s for %s/%s",
		words.Count(runtime.GOMAXPROCS(0), "core"), processor(ctx), lanes.Path(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// processor returns the name that Linux or macOS gives it.
func processor(ctx context.Context) string {
	info, _ := os.ReadFile("/proc/cpuinfo") // other systems have none
	if name := regexp.MustCompile(`model name\s*: (.+)`).FindSubmatch(info); name != nil {
		return strings.TrimSpace(string(name[1]))
	}
	if name, err := exec.CommandContext(ctx, "sysctl", "-n", "machdep.cpu.brand_string").Output(); err == nil {
		return strings.TrimSpace(string(name))
	}
	return "an unnamed processor"
}
