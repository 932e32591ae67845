package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/rtolab/rtolab/stages"
)

const comparisonHeading = "Against the baseline:"

func (a app) diff() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Compare two runs' results, within Monte Carlo error",
		Long: `Compare ESS, acceptance, rank, failures, evidence and posterior moments, matching points
by their settings. OLD and NEW are two --out folders, or the folders of two experiments.
The exit status is 1 if NEW is worse than OLD, or differs from it, by more than Monte
Carlo error.`,
		Example:           "  rtolab diff baseline .\n  rtolab diff old/results/study new/results/study",
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(_ *cobra.Command, args []string) (err error) {
			if len(args) != 2 {
				return errors.New("give two folders of results, as in 'rtolab diff OLD NEW'")
			}
			if a.comparisons, err = stages.Diff(args[0], args[1]); err != nil {
				return err
			}
			a.print(a.comparisons, comparisonHeading)
			return failed(a.conclude("comparisons", a.comparisons.Tally()))
		},
	}
	a.addFlags(cmd)
	a.addJUnitFlag(cmd)
	return cmd
}
