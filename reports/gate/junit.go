package gate

import (
	"encoding/xml"
	"fmt"
	"math"
)

type junitSuites struct {
	XMLName xml.Name   `xml:"testsuites"`
	Suite   junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Class   string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	Failure *junitFailure `xml:"failure"`
}

type junitFailure struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// JUnit returns JUnit XML with a test case for each finding.
func (findings Findings) JUnit() ([]byte, error) {
	suite := junitSuite{Name: "pipeline check", Tests: len(findings), Failures: findings.Failed()}
	for _, f := range findings {
		c := junitCase{Class: f.Check, Name: f.Where}
		if !f.Passed {
			c.Failure = &junitFailure{Message: f.message(), Text: f.Where + ": " + f.message()}
		}
		suite.Cases = append(suite.Cases, c)
	}
	text, err := xml.MarshalIndent(junitSuites{Suite: suite}, "", "  ")
	return []byte(xml.Header + string(text) + "\n"), err
}

// message gives the finding's numbers, if it has both, and then its note.
func (f Finding) message() string {
	if math.IsNaN(f.Value) || math.IsNaN(f.Limit) {
		return f.Note
	}
	numbers := fmt.Sprintf("%.6g against %.6g", f.Value, f.Limit)
	if f.Note == "" {
		return numbers
	}
	return numbers + "; " + f.Note
}
