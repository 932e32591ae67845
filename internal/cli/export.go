package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rtolab/rtolab/stages"
)

func exportCommand() *cobra.Command {
	var options stages.ExportOptions
	var format string
	var points []int
	cmd := &cobra.Command{
		Use:   "export RESULTS",
		Short: "Write stored draws as Arrow or Stan CSV, or fields as VTK",
		Long: `Write stored draws as Arrow or Stan CSV, or fields as VTK.

RESULTS is a folder such as results/NAME, or its manifest.json. Each point gets
pointN_draws, the posterior draws of its chains, and pointN_proposals, the same
proposals before Metropolization with their log weights. With --format vtk
it gets a file for each field instead, with its summaries and a few draws.`,
		Example: "  rtolab export results/formula --format stan",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("give one folder of results, as in 'rtolab export results/NAME'")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			options.Stan, options.VTK = format == "stan" || format == "csv", format == "vtk"
			if !options.Stan && !options.VTK && format != "arrow" {
				return fmt.Errorf("--format %q: give arrow, stan or vtk", format)
			}
			results, err := stages.OpenResults(args[0])
			if err != nil {
				return err
			}
			for _, point := range points {
				if point < 0 || point >= results.Points() {
					return fmt.Errorf("--point %d: give 0 to %d", point, results.Points()-1)
				}
			}
			for point := range results.Points() {
				if len(points) > 0 && !slices.Contains(points, point) {
					continue
				}
				paths, err := results.Export(cmd.Context(), point, options)
				if errors.Is(err, stages.ErrFailedPoint) && len(points) == 0 {
					warn(err.Error())
					continue
				} else if err != nil {
					return failed(err)
				}
				fmt.Println(strings.Join(paths, "\n"))
			}
			return nil
		},
	}
	choiceFlag(cmd, &format, "format", "arrow, stan for CSV, or vtk for ParaView", "arrow", "stan", "vtk")
	cmd.Flags().IntSliceVar(&points, "point", nil, "only the points `N,N,...` of the sweep")
	folderFlag(cmd, &options.Out, "out", "", "write to `DIR` (default: the results' own folder)")
	folderFlag(cmd, &options.Cache, "cache", "", "the cache's folder `DIR` (default: the one in the manifest)")
	return cmd
}
