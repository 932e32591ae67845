package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages"
)

// A record gathers what a command finds, so that it can be written as JSON or JUnit
// however the command ends.
type record struct {
	json, quiet bool
	junit       string

	warnings                  []string
	stages                    map[string]int
	estimate                  *estimate
	steps                     []pipeline.Step
	points                    []stages.PointSummary
	expectations, comparisons stages.Verdicts
}

func (r *record) addFlags(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&r.json, "json", false, "write one JSON document to standard output, in place of text")
	cmd.Flags().BoolVarP(&r.quiet, "quiet", "q", false, "print only failures, warnings and errors")
}

func (r *record) addJUnitFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&r.junit, "junit", "", "write the verdicts to `FILE` as JUnit XML")
}

// text returns where to print what a quiet command leaves out.
func (r *record) text() io.Writer {
	if r.json || r.quiet {
		return io.Discard
	}
	return os.Stdout
}

func (r *record) warn(warnings ...string) {
	r.warnings = append(r.warnings, warnings...)
	warn(warnings...)
}

// print lists verdicts, or if the command is quiet those that failed.
func (r *record) print(verdicts stages.Verdicts, heading string) {
	if r.quiet {
		verdicts = slices.DeleteFunc(slices.Clone(verdicts), func(v stages.Verdict) bool { return v.Outcome != "failed" })
	}
	if !r.json {
		verdicts.Print(os.Stdout, heading)
	}
}

// conclude prints a tally, and returns an error if it has a failure.
func (r *record) conclude(what string, tally stages.Tally) error {
	fmt.Fprintf(r.text(), "%s: %d passed, %d failed, %d skipped\n", what, tally.Passed, tally.Failed, tally.Skipped)
	if tally.Failed > 0 {
		return fmt.Errorf("%d of the %s failed", tally.Failed, what)
	}
	return nil
}

// finish writes the documents of a command that ended with err, and returns its error.
func (r *record) finish(cmd *cobra.Command, args []string, err error) error {
	if r.junit != "" {
		if problem := writeJUnit(r.junit, r, err); problem != nil {
			err = errors.Join(err, fmt.Errorf("--junit: %w; give a file that can be written to", problem))
		}
	}
	// The flags after a wrong one are not parsed.
	if r.json || err != nil && slices.Contains(args, "--json") {
		return cmp.Or(err, failed(writeJSON(os.Stdout, cmd.Name(), r, err)))
	}
	return err
}
