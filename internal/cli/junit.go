package cli

import (
	"encoding/xml"
	"fmt"

	"github.com/rtolab/rtolab/internal/render/atomicfile"
	"github.com/rtolab/rtolab/stages"
)

// The elements of a JUnit file.
type (
	junitFile struct {
		XMLName xml.Name `xml:"testsuites"`
		junitCounts
		Suites []*junitSuite `xml:"testsuite"`
	}
	junitSuite struct {
		junitCounts
		Cases []junitCase `xml:"testcase"`
	}
	junitCounts struct {
		Name     string `xml:"name,attr"`
		Tests    int    `xml:"tests,attr"`
		Failures int    `xml:"failures,attr"`
		Errors   int    `xml:"errors,attr"`
		Skipped  int    `xml:"skipped,attr"`
	}
	junitCase struct {
		Class   string        `xml:"classname,attr"`
		Name    string        `xml:"name,attr"`
		Failure *junitMessage `xml:"failure"`
		Error   *junitMessage `xml:"error"`
		Skipped *junitMessage `xml:"skipped"`
		Output  string        `xml:"system-out,omitempty"`
	}
	junitMessage struct {
		Message string `xml:"message,attr"`
	}
)

func (n *junitCounts) count(c junitCase) {
	n.Tests++
	switch {
	case c.Failure != nil:
		n.Failures++
	case c.Error != nil:
		n.Errors++
	case c.Skipped != nil:
		n.Skipped++
	}
}

// writeJUnit writes a suite for each experiment, and a case for each verdict and each
// failed point. An error that none of those accounts for is a case too.
func writeJUnit(path string, r *record, cause error) error {
	file, suites, seen := junitFile{junitCounts: junitCounts{Name: "rtolab"}}, map[string]*junitSuite{}, map[[2]string]int{}
	add := func(suite string, c junitCase) {
		if suites[suite] == nil {
			suites[suite] = &junitSuite{junitCounts: junitCounts{Name: suite}}
			file.Suites = append(file.Suites, suites[suite])
		}
		// CI systems merge cases of one name.
		name := [2]string{c.Class, c.Name}
		seen[name]++
		if seen[name] > 1 {
			c.Name += fmt.Sprintf(" (%d)", seen[name])
		}
		suites[suite].Cases = append(suites[suite].Cases, c)
		suites[suite].count(c)
		file.count(c)
	}
	for _, p := range r.points {
		if p.Failure != "" {
			add(p.Experiment, junitCase{Class: p.Experiment + ".run", Name: fmt.Sprint("point ", p.Point), Error: &junitMessage{p.Failure}})
		}
	}
	for _, v := range r.expectations {
		add(v.Experiment, verdictCase(v, "expect"))
	}
	for _, v := range r.comparisons {
		add(v.Experiment, verdictCase(v, "baseline"))
	}
	if cause != nil && file.Failures+file.Errors == 0 {
		add("rtolab", junitCase{Class: "rtolab", Name: "the command", Error: &junitMessage{cause.Error()}})
	} else if file.Tests == 0 {
		add("rtolab", junitCase{Class: "rtolab", Name: "the command", Skipped: &junitMessage{nothingChecked}})
	}
	text, err := xml.MarshalIndent(file, "", " ")
	if err != nil {
		return err
	}
	return atomicfile.Update(path, fmt.Appendf(nil, "%s%s\n", xml.Header, text))
}

func verdictCase(v stages.Verdict, class string) junitCase {
	c, message := junitCase{Class: v.Experiment + "." + class, Name: v.What}, &junitMessage{v.Found}
	if v.Expected != "" {
		message.Message = "expected " + v.Expected + "; found " + v.Found
	}
	switch v.Outcome {
	case "failed":
		c.Failure = message
	case "skipped":
		c.Skipped = message
	default:
		c.Output = v.Outcome + ": " + message.Message
	}
	return c
}
